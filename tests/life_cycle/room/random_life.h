#pragma once

#include <string>

#include "tests/life_cycle/room/room.h"

namespace airpane::test {

RoomOptions random_room(uint64_t seed);
// Puts the room through a few random mishaps, and lets it come to rest. Returns the promise that was
// broken and the story so far, or nothing.
std::string live_at_random(Room& room);

}  // namespace airpane::test
