#include "tools/lab/virtual_world/world.h"

#include <algorithm>
#include <stdexcept>

namespace airpane::lab {
namespace {

// Far more steps than the largest picture takes with a processor that needs no time.
constexpr int kMostStepsAtOnce = 1'000'000;

}  // namespace

World::World(sender::Clip& clip, const WorldOptions& options)
    : options_(options),
      forward_(options.link, options.seed, kBeginning),
      backward_(return_direction(options.link), ~options.seed, kBeginning),
      source_(clip, now_, /*unpaced=*/!options.stream.policy.drops_frames),
      sender_host_(options.sender, backward_, forward_, true),
      receiver_host_(options.receiver, forward_, backward_, false),
      sender_credentials_(
          secure::Credentials::for_tests(secure::Role::kSender, options.sealed, options.sender_features)),
      receiver_credentials_(secure::Credentials::for_tests(secure::Role::kReceiver, options.sealed,
                                                           options.receiver_features)) {
  start_receiver();
  start_sender();
}

void World::start_receiver() {
  receiver_.emplace(receiver::ReceiverOptions{.decode = {.threads = options_.stream.threads,
                                                         .with_stream = options_.with_stream},
                                              .counter_origin = options_.counter_origin},
                    receiver_credentials_, static_cast<PictureSink&>(*this));
  receiver_host_.run(&*receiver_);
}

void World::kill_receiver() {
  receiver_host_.run(nullptr);
  receiver_.reset();
}

void World::start_sender() {
  sender_host_.change_address();
  const auto report = [this](const sender::PictureReport& picture) {
    if (on_report) on_report(picture);
  };
  sender_.emplace(sender::SenderOptions{.stream = options_.stream,
                                        .receiver_name = "the simulated receiver",
                                        .addresses = {VirtualHost::receiver_address()},
                                        .counter_origin = options_.counter_origin,
                                        .on_report = report},
                  sender_credentials_, source_, sender_host_.local(now_));
  sender_host_.run(&*sender_);
}

void World::kill_sender() {
  sender_host_.run(nullptr);
  sender_.reset();
}

void World::change_link(const std::function<void(LinkSettings&)>& edit) {
  edit(options_.link);
  forward_.change(now_, options_.link);
  backward_.change(now_, return_direction(options_.link));
}

void World::push(const receiver::DecodedPicture& picture) {
  if (on_picture) on_picture({picture, now_, source_.taken(picture.info.frame)});
  source_.forget_before(picture.info.frame);
}

void World::run_for(Duration span) { run_until(now_ + span, false); }

bool World::run_to_end(Duration limit) {
  run_until(now_ + limit, true);
  return sender().done();
}

void World::run_until(Instant end, bool stop_when_done) {
  for (int steps_at_once = 0; !(stop_when_done && sender().done());) {
    source_.advance();
    sender_host_.step(now_);
    receiver_host_.step(now_);
    const Instant next =
        std::min({source_.next_due(), sender_host_.next_due(now_), receiver_host_.next_due(now_)});
    steps_at_once = next > now_ ? 0 : steps_at_once + 1;
    if (steps_at_once > kMostStepsAtOnce) throw std::logic_error("a peer asks for work that it never does");
    now_ = std::clamp(next, now_, end);
    if (next > end) return;
  }
}

}  // namespace airpane::lab
