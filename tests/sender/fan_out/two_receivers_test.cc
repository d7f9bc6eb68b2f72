// Whole streams from one source, each over a link of its own, in virtual time.
#include <list>

#include "sender/fan_out/shared_source.h"
#include "tests/tools/simulation/scenario.h"

namespace airpane::lab {
namespace {

using secure::Credentials;
using secure::Role;

constexpr int kFrames = 120;

struct Destination : receiver::PictureSink {
  Destination(sender::SharedSource& source, const LinkSettings& link, const Instant& clock)
      : now(clock), forward(link, 1, now), backward(return_direction(link), 2, now), branch(source) {
    sending.run(&shell);
    receiving.run(&peer);
  }
  void push(const receiver::DecodedPicture& picture) override {
    screen = Image(picture.pixels);
    if (!picture.info.refinement) shown[picture.info.frame] = now;
  }

  const Instant& now;
  Link forward;
  Link backward;
  sender::SourceBranch branch;
  Credentials sender_credentials = Credentials::for_tests(Role::kSender, false);
  Credentials receiver_credentials = Credentials::for_tests(Role::kReceiver, false);
  sender::SenderShell shell{
      {.addresses = {VirtualHost::receiver_address()}}, sender_credentials, branch, now};
  receiver::Receiver peer{{}, receiver_credentials, *this};
  VirtualHost sending{{}, backward, forward, true};
  VirtualHost receiving{{}, forward, backward, false};
  Image screen;
  std::map<int64_t, Instant> shown;
};

struct Outcome {
  std::map<int64_t, Instant> shown;
  bool exact = false;
};

std::vector<Outcome> broadcast(const std::vector<LinkSettings>& links) {
  Instant now = World::kBeginning;
  ShotClip clip(std::vector{Shot{.frames = kFrames}});
  VirtualSource source(clip, now, false);
  sender::SharedSource shared(source);
  std::list<Destination> destinations;
  for (const LinkSettings& link : links) destinations.emplace_back(shared, link, now);
  while (now < World::kBeginning + 10s) {
    source.advance();
    for (Destination& each : destinations) {
      each.sending.step(now);
      each.receiving.step(now);
    }
    Instant next = source.next_due();
    for (const Destination& each : destinations)
      next = std::min({next, each.sending.next_due(now), each.receiving.next_due(now)});
    now = std::max(now, next);
  }
  const ImageView last = source.taken(kFrames - 1)->view();
  std::vector<Outcome> outcomes;
  for (const Destination& each : destinations) {
    const bool exact = each.screen.size() == last.size && same_colours(each.screen.view(), last);
    outcomes.push_back({each.shown, exact && each.shell.done()});
  }
  return outcomes;
}

TEST(SeveralReceivers, AWeakOrAnAbsentOneHoldsBackNoOther) {
  const LinkSettings good{.capacity = BitRate::mbps(100), .delay = 1ms};
  const LinkSettings weak{.capacity = BitRate::mbps(2), .delay = 20ms, .loss = 0.03};
  const Outcome alone = broadcast({good}).front();
  const std::vector<Outcome> together = broadcast({weak, {.loss = 1}, good});
  EXPECT_EQ(std::ssize(alone.shown), kFrames);
  EXPECT_TRUE(together[2].shown == alone.shown) << "every frame shows at the very same time";
  EXPECT_TRUE(together[2].exact);
  EXPECT_TRUE(together[0].exact);
  EXPECT_GT(std::ssize(together[0].shown), kFrames / 4);
  EXPECT_TRUE(together[1].shown.empty());
}

}  // namespace
}  // namespace airpane::lab
