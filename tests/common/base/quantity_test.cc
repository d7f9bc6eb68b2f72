#include "common/base/quantity.h"

#include <gmock/gmock.h>

#include "common/base/command_line.h"
#include "common/base/errors.h"
#include "common/base/geometry.h"

namespace airpane {
namespace {

TEST(Quantity, AFlagTakesItsNumberAsPeopleTypeIt) {
  const struct {
    const char* placeholder;
    const char* text;
    double value;
  } cases[] = {{"MBIT", "100", 100},      {"MBIT", "100mbit", 100},
               {"MBIT", "1G", 1000},      {"MBIT", "500k", 0.5},
               {"MBIT", "20 Mbps", 20},   {"MBIT", "20mbps", 20},
               {"MBIT", "2MB/s", 16},     {"MBIT", "1MiB/s", 8.388608},
               {"MS", "20ms", 20},        {"MS", "1.5s", 1500},
               {"MS", "250us", 0.25},     {"SECONDS", "1m", 60},
               {"SECONDS", "500ms", 0.5}, {"SECONDS", "1h", 3600},
               {"PERCENT", "2%", 2},      {"SHARE", "25%", 0.25},
               {"KB", "1MiB", 1048.576},  {"KB", "32kbit", 4},
               {"BYTES", "9k", 9000},     {"DB", "40dB", 40},
               {"FPS", "60Hz", 60},       {"FPS", "30000/1001", 30000.0 / 1001}};
  for (const auto& typed : cases) {
    double value = 0;
    const std::array words{"test", "--flag", typed.text};
    const int status = run_program("test", "", words.size(), words.data(), [&](Command command) {
      command.number({"--flag", typed.placeholder, ""}, Limits{0.0, 1e4}, value);
    });
    EXPECT_EQ(status, 0) << typed.text;
    EXPECT_DOUBLE_EQ(value, typed.value) << typed.text;
  }
}

TEST(Quantity, ARefusalNamesTheUnit) {
  const std::array<std::array<const char*, 3>, 8> cases{{{"MBIT", "20ms", "Mbit/s"},
                                                         {"MBIT", "100MB", "Mbit/s"},
                                                         {"MBIT", "1G", "100 Mbit/s"},
                                                         {"MS", "2%", "100 ms"},
                                                         {"MS", "0,5", "100 ms"},
                                                         {"SECONDS", "1M", "100 s"},
                                                         {"FPS", "1/0", "100 Hz"},
                                                         {"PERCENT", "1/2", "100 %"}}};
  for (const auto& typed : cases) {
    EXPECT_THAT([&] { parse_quantity(typed[1], typed[0], 0, 100); },
                testing::ThrowsMessage<UsageError>(testing::HasSubstr(typed[2])))
        << typed[1];
  }
}

TEST(Quantity, ASizeMayCountLines) {
  EXPECT_EQ(parse_size("1080p"), (Size{1920, 1080}));
  EXPECT_EQ(parse_size("480p"), (Size{854, 480}));
  EXPECT_EQ(parse_size("4K"), (Size{3840, 2160}));
  for (const char* bad : {"p", "0p", "-4p", "2000000000p"}) EXPECT_THROW(parse_size(bad), UsageError) << bad;
}

}  // namespace
}  // namespace airpane
