#include <gmock/gmock.h>
#include <sys/stat.h>

#include <set>
#include <thread>

#include "common/base/errors.h"
#include "common/secure/pairing_text.h"
#include "tests/common/secure/meeting.h"
#include "tests/support/scratch_folder.h"

namespace airpane::secure {
namespace {

using testing::HasSubstr;
using enum Refusal::Reason;

TEST(PairingText, RandomCodesUseSixtyBits) {
  std::set<std::pair<size_t, char>> seen;
  for (int draw = 0; draw < 2000; ++draw) {
    const std::string code = normalise_code(random_code());
    for (size_t i = 0; i < code.size(); ++i) seen.emplace(i, code[i]);
  }
  EXPECT_EQ(seen.size(), 12U * 32);
  EXPECT_THAT(random_code(), testing::MatchesRegex("([0-9a-hjkmnp-tv-z]{4}-){2}[0-9a-hjkmnp-tv-z]{4}"));
}

TEST(PairingText, CodesAreReadForgivingly) {
  for (const char* typed :
       {"k1f0-2xv1-9hda", " KIFO 2XUL 9HDA\r\n", "klfo\u20132xvi\u00a09hda", "k1f02xv19hda"}) {
    EXPECT_EQ(normalise_code(typed), "k1f02xv19hda");
  }
  EXPECT_THROW(normalise_code(" - "), UsageError);
  EXPECT_THROW(normalise_code(std::string(257, 'a')), UsageError);
}

TEST(PairingText, NamesAreHarmlessAndBounded) {
  EXPECT_EQ(tidy_name(" Zoë's <pc> "), "Zoë's <pc>");
  EXPECT_EQ(tidy_name("a\x1b[2J\n\xff"), "a\uFFFD[2J\uFFFD\uFFFD");
  EXPECT_EQ(tidy_name(std::string(62, 'a') + "é"), std::string(62, 'a'));
  EXPECT_EQ(tidy_name("  "), "unnamed");
}

class Pairing : public testing::Test {
 protected:
  // Starts both ends afresh, as new processes with one state folder would.
  CallResult run(const std::string& sender_code, const std::string& receiver_code) {
    Credentials receiver = credentials_of(Role::kReceiver, receiver_code, folder_);
    Credentials sender = credentials_of(Role::kSender, sender_code, folder_);
    return Meeting(receiver).call(sender);
  }

  PeerFile file_of(Role role) const { return {folder_, role}; }

  void forget_all(Role role) const {
    file_of(role).update([](PeerList& list) { list.peers.clear(); });
  }

  test::ScratchFolder scratch_;
  std::string folder_ = scratch_.path("state/airpane");
};

TEST_F(Pairing, TheCodeIsNeededOnlyOnce) {
  EXPECT_TRUE(run("", kCode).refused(kCodeNeeded));
  EXPECT_TRUE(run("K7FM 2XQP 9HDA", kCode).agreed());
  EXPECT_TRUE(run("", "").agreed());
}

TEST_F(Pairing, AGivenCodeIsCheckedEvenForARememberedReceiver) {
  ASSERT_TRUE(run(kCode, kCode).agreed());
  EXPECT_TRUE(run(kOtherCode, kCode).refused(kWrongCode));
  EXPECT_TRUE(run("", kCode).agreed()) << "the failure must not spoil the pairing";
}

TEST_F(Pairing, ARunningSenderReturnsToAReceiverThatRestartedWithANewCode) {
  Credentials sender = credentials_of(Role::kSender, kCode, folder_);
  for (const char* code : {kCode, "", ""}) {
    Credentials receiver = credentials_of(Role::kReceiver, code, folder_);
    EXPECT_TRUE(Meeting(receiver).call(sender).agreed());
  }
}

TEST_F(Pairing, PairingAgainReplacesTheOldKey) {
  for (int time = 0; time < 3; ++time) ASSERT_TRUE(run(kCode, kCode).agreed());
  const std::vector<Peer> senders = file_of(Role::kReceiver).read().peers;
  const std::vector<Peer> receivers = file_of(Role::kSender).read().peers;
  ASSERT_EQ(senders.size(), 1U);
  ASSERT_EQ(receivers.size(), 1U);
  EXPECT_EQ(senders[0].name, "laptop");
  EXPECT_EQ(receivers[0].name, "projector");
}

// A second receiver with the first one's id, and none of its keys.
class PairingWithNamesakes : public Pairing {
 protected:
  std::string namesake_folder(const std::string& name) const {
    std::string folder = scratch_.path(name);
    PeerFile(folder, Role::kReceiver).update([&](PeerList& list) {
      list.own_id = file_of(Role::kReceiver).read().own_id;
    });
    return folder;
  }
};

TEST_F(PairingWithNamesakes, AnOldRandomCodeDoesNotGetTheStream) {
  Credentials first = credentials_of(Role::kReceiver, "", folder_);
  Credentials sender = credentials_of(Role::kSender, first.code(), folder_);
  ASSERT_TRUE(Meeting(first).call(sender).agreed());
  const PeerList stored = file_of(Role::kSender).read();
  for (const std::string& folder : {namesake_folder("second"), scratch_.path("another id")}) {
    Credentials second = credentials_of(Role::kReceiver, first.code(), folder);
    EXPECT_TRUE(Meeting(second).call(sender).refused(kCodeNeeded));
  }
  EXPECT_EQ(file_of(Role::kSender).read(), stored);
  EXPECT_TRUE(Meeting(first).call(sender).agreed());
}

TEST_F(PairingWithNamesakes, EachCloneKeepsItsKey) {
  ASSERT_TRUE(run(kCode, kCode).agreed());
  const std::vector<std::string> clones{namesake_folder("second"), namesake_folder("third"), folder_};
  const auto call = [&](const std::string& clone, const std::string& code) {
    Credentials receiver = credentials_of(Role::kReceiver, code, clone);
    Credentials sender = credentials_of(Role::kSender, code, folder_);
    return Meeting(receiver).call(sender);
  };
  for (const std::string& clone : clones) {
    testing::internal::CaptureStderr();
    EXPECT_TRUE(call(clone, kCode).agreed());
    EXPECT_EQ(testing::internal::GetCapturedStderr().find("Both keys are kept") != std::string::npos,
              clone != folder_);
  }
  for (const std::string& clone : clones) {
    const CallResult result = call(clone, "");
    EXPECT_TRUE(result.agreed());
    EXPECT_LE(result.took, 80ms);
    EXPECT_EQ(PeerFile(clone, Role::kReceiver).read().peers.size(), 1U);
  }
  EXPECT_EQ(file_of(Role::kSender).read().peers.size(), 3U);
}

TEST_F(Pairing, ForgettingTakesEffectOnARunningReceiver) {
  Credentials receiver = credentials_of(Role::kReceiver, kCode, folder_);
  Credentials with_code = credentials_of(Role::kSender, kCode, folder_);
  Credentials without_code = credentials_of(Role::kSender, "", folder_);
  Meeting meeting(receiver);
  ASSERT_TRUE(meeting.call(with_code).agreed());
  ASSERT_TRUE(meeting.call(without_code).agreed());
  forget_all(Role::kReceiver);
  EXPECT_TRUE(meeting.call(without_code).refused(kCodeNeeded));
  EXPECT_TRUE(meeting.call(with_code).agreed()) << "it falls back on the code";
}

TEST_F(Pairing, FilesArePrivate) {
  const mode_t before = ::umask(0);
  run(kCode, kCode);
  ::umask(before);
  using std::filesystem::perms;
  EXPECT_EQ(std::filesystem::status(folder_).permissions(), perms::owner_all);
  int files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
    EXPECT_EQ(entry.status().permissions(), perms::owner_read | perms::owner_write);
    ++files;
  }
  EXPECT_EQ(files, 2);
}

TEST_F(Pairing, ADamagedFileIsReportedAndKept) {
  folder_ = scratch_.path();
  const std::pair<std::string, std::string> cases[] = {{"", "damaged at line 1"},
                                                       {"airpane-peers 1\n\npeer 00ff", "damaged at line 3"},
                                                       {"airpane-peers 2\n", "format version '2'"},
                                                       {std::string(100'000, 'x'), "bytes long"}};
  for (const auto& [content, complaint] : cases) {
    const std::string path = scratch_.write("senders", content);
    testing::internal::CaptureStderr();
    EXPECT_TRUE(run(kCode, kCode).agreed());
    EXPECT_THAT(testing::internal::GetCapturedStderr(), AllOf(HasSubstr(path), HasSubstr(complaint)));
    EXPECT_EQ(test::read_file(path), content);
  }
}

TEST_F(Pairing, AnUnusableFolderIsOnlyAWarning) {
  folder_ = scratch_.write("file", "") + "/airpane";
  testing::internal::CaptureStderr();
  EXPECT_TRUE(run(kCode, kCode).agreed());
  EXPECT_THAT(testing::internal::GetCapturedStderr(), HasSubstr("only for this run"));
}

TEST_F(Pairing, WritersAtOnceLoseNothing) {
  const auto add_peers = [&](uint8_t writer) {
    for (uint8_t i = 0; i < 5; ++i) {
      file_of(Role::kSender).update([&](PeerList& list) { list.add({.id = {writer, i}, .name = "x"}); });
    }
  };
  std::thread other(add_peers, 1);
  add_peers(2);
  other.join();
  EXPECT_EQ(file_of(Role::kSender).read().peers.size(), 10U);
}

TEST(PeerList, AFullListDropsTheOldestAndStillReadsBack) {
  PeerList list{.own_id = Token{9}};
  for (int i = 0; i < 300; ++i) {
    list.add({.id = {static_cast<uint8_t>(i), static_cast<uint8_t>(i >> 8)},
              .name = std::string(kMaxNameBytes, 'n')});
  }
  EXPECT_EQ(list.peers.size(), kMaxPeers);
  EXPECT_EQ(list.peers.front().id[0], 300 - kMaxPeers);
  EXPECT_EQ(parse_peer_list(format_peer_list(list)), list);
}

TEST(PeerList, SurvivesAWindowsEditor) {
  const PeerList list{.peers = {{.id = {0xab}, .key = {0xcd}, .name = "room 2"}}};
  std::string text = "\ufeff";
  for (const char c : format_peer_list(list)) text += c == '\n' ? "\r\n\r\n" : std::string(1, c);
  EXPECT_EQ(parse_peer_list(text), list);
}

}  // namespace
}  // namespace airpane::secure
