#include "tests/life_cycle/room/random_life.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace airpane::test {
namespace {

// Longer than a reconnection takes, and than the receiver remembers a delay.
constexpr Duration kCalm = 5500ms;

class RandomLife {
 public:
  explicit RandomLife(Room& room) : room_(room), random_(~room.options.seed) {}

  std::string run() {
    room_.start_sender();
    for (int mishaps = random_.between(2, 5); mishaps > 0 && broken_.empty(); --mishaps) {
      pass(from_ms(random_.chance(0.3) ? random_.between(0, 30) : random_.between(0, 1500)));
      for (Laptop* laptop : running()) {
        if (random_.chance(0.5)) laptop->screen.change();
      }
      pass(from_ms(random_.between(0, 10)));
      cause_mishap();
    }
    pass(std::max(trouble_ends_, room_.now) - room_.now);
    room_.options.loss = 0;
    pass(kCalm);
    check_rest();
    return broken_.empty() ? "" : broken_ + ", after:" + story_;
  }

 private:
  void require(bool holds, const char* promise) {
    if (!holds && broken_.empty()) broken_ = promise;
  }

  void pass(Duration span) {
    room_.run_for(span);
    const std::set<std::string> different(room_.presenters.begin(), room_.presenters.end());
    require(different.size() == room_.presenters.size(), "a displaced sender reappeared");
  }

  std::vector<Laptop*> running() {
    std::vector<Laptop*> all;
    for (Laptop& laptop : room_.laptops) {
      if (laptop.program) all.push_back(&laptop);
    }
    return all;
  }

  // Around the times at which an outage begins, a link counts as lost, and a picture leaves the screen.
  Duration mishap_length(double share_of_long) {
    const Duration length = random_.chance(share_of_long) ? from_ms(random_.between(24'000, 32'000))
                                                          : from_ms(random_.between(20, 2500));
    trouble_ends_ = std::max(trouble_ends_, room_.now + length);
    story_ += fmt::format(" for {:.0f} ms", to_ms(length));
    return length;
  }

  void tell(std::string_view what) {
    story_ += fmt::format("\n  {:.0f} ms: {}", to_ms(room_.now - began_), what);
  }

  void cause_mishap() {
    const std::vector<Laptop*> laptops = running();
    const int kind = random_.between(0, 9);
    if (kind < 3 || laptops.empty()) {
      tell(fmt::format("{} starts", room_.start_sender().number));
    } else if (kind > 3) {
      trouble_sender(*laptops[static_cast<size_t>(random_.between(0, static_cast<int>(laptops.size()) - 1))]);
    } else if (random_.chance(0.4)) {
      tell("the receiver pauses");
      room_.display.paused_until = room_.now + mishap_length(0.01);
    } else {
      const bool says_goodbye = random_.chance(0.5);
      tell(says_goodbye ? "the receiver restarts" : "the receiver crashes");
      room_.restart_receiver(says_goodbye);
    }
  }

  void trouble_sender(Laptop& laptop) {
    const int kind = random_.between(0, 7);
    constexpr std::array kStories{"loses its link", "loses its link", "loses its link", "pauses",
                                  "pauses",         "sleeps",         "leaves",         "restarts"};
    tell(fmt::format("{} {}", laptop.number, kStories[static_cast<size_t>(kind)]));
    if (kind < 3) {
      laptop.cut_until = std::max(laptop.cut_until, room_.now + mishap_length(0.01));
    } else if (kind < 5) {
      const Duration length = mishap_length(0.2);
      room_.play_sound(laptop, length + 50ms);
      pass(25ms);
      laptop.paused_until = std::max(laptop.paused_until, room_.now + length - 25ms);
    } else if (kind == 5) {
      room_.sleep(laptop, mishap_length(0.3));
    } else if (kind == 6) {
      if (laptop.program && room_.now >= laptop.paused_until) laptop.program->stop(room_.now - laptop.slept);
    } else {
      laptop.program.reset();
      room_.start_sender();
    }
  }

  void check_rest() {
    for (const Laptop& laptop : room_.laptops) {
      const bool gave_way = laptop.failure.find("taken over") != std::string::npos ||
                            laptop.failure.find("busy") != std::string::npos;
      require(laptop.failure.empty() || (gave_way && room_.laptops.size() > 1),
              "a sender failed for no reason");
    }
    const std::vector<Laptop*> laptops = running();
    require(laptops.size() <= 1, "a sender that is not on the screen still runs");
    if (laptops.empty()) return;
    Laptop& presenter = *laptops[0];
    require(room_.shows(presenter), "the screen is stale, or not exact at rest");

    const Duration bound = 40ms + 2 * room_.options.delay;
    const size_t shown = room_.pictures.size();
    presenter.screen.change();
    room_.play_sound(presenter, 50ms);
    pass(bound);
    require(room_.pictures.size() > shown, "the delay has grown");
    pass(500ms);
    require(room_.shows(presenter), "the screen is not exact after a change");
    require(room_.now - room_.last_sound < 1s, "no sound arrives");
    require(room_.sound_delay() < bound && room_.sound_delay() > room_.options.delay,
            "the sound is out of sync");
  }

  Room& room_;
  Random random_;
  Instant began_ = room_.now;
  Instant trouble_ends_;
  std::string story_;
  std::string broken_;
};

}  // namespace

RoomOptions random_room(uint64_t seed) {
  Random random(seed * 3);
  return {.seed = seed,
          .delay = from_ms(random.between(1, 12)),
          .loss = random.chance(0.5) ? random.uniform() * 0.2 : 0,
          .allow_takeover = random.chance(0.5)};
}

std::string live_at_random(Room& room) { return RandomLife(room).run(); }

}  // namespace airpane::test
