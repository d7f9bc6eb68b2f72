#include "receiver/display/screens.h"

#include <fmt/format.h>

#include <array>

#include "receiver/display/theme.h"

namespace airpane::receiver {
namespace {

using namespace theme;

constexpr double kMiddle = kPage.width / 2.0;
constexpr double kLineRoom = 1120;
constexpr size_t kMostAddresses = 4;

Painter page_painter(Size window) {
  const double scale = page_scale(window);
  return {
      window, scale, {(window.width - kPage.width * scale) / 2, (window.height - kPage.height * scale) / 2}};
}

TextStyle centred(double size, Colour colour, Face face = Face::kPlain, double room = kLineRoom) {
  return {size, colour, face, Align::kCentre, room};
}

// A screen, and its image on a second one.
void paint_logo(Painter& painter, Point at) {
  painter.outline({at.x, at.y, 30, 20}, 4, 2.5, kGrey);
  painter.fill({at.x + 9, at.y + 7, 31, 21}, 4.5, kBlue);
  painter.text("airpane", {at.x + 52, at.y + 22}, {24, kWhite, Face::kBold});
}

void paint_addresses(Painter& painter, const std::vector<std::string>& addresses, double top) {
  constexpr std::string_view kProgram = "airpane-send ";
  const std::string address = addresses.empty() ? "" : addresses.front();
  TextStyle style{38, kGrey, Face::kMono};
  const double program_width = painter.text_width(kProgram, style);
  const TextStyle address_style{style.size, kWhite, Face::kMono, Align::kLeft, kLineRoom - program_width};
  const double left = kMiddle - (program_width + painter.text_width(address, address_style)) / 2;
  painter.text("To show your screen here, run", {kMiddle, top}, centred(21, kGrey));
  painter.text(kProgram, {left, top + 54}, style);
  painter.text(address, {left + program_width, top + 54}, address_style);
  std::string others;
  for (size_t i = 1; i < std::min(addresses.size(), kMostAddresses); ++i) {
    others += (others.empty() ? "also at  " : "  \u00b7  ") + addresses[i];
  }
  painter.text(others, {kMiddle, top + 90}, centred(17, kGrey.faded(0.85)));
}

void paint_code(Painter& painter, const std::string& code, double top) {
  const Box card{kMiddle - 410, top, 820, 176};
  painter.fill(card, 22, kBlue.faded(0.07));
  painter.outline(card, 22, 1.5, kBlue.faded(0.35));
  painter.text("Pairing code", {kMiddle, top + 44}, centred(21, kGrey));
  painter.text(code, {kMiddle, top + 132}, centred(84, kBlue, Face::kMono, card.width - 60));
}

void paint_state(Painter& painter, const LinkStatus& status) {
  const bool waiting = status.phase == LinkStatus::Phase::kWaiting;
  painter.fill({48, 667, 10, 10}, 5, waiting ? kGreen : kAmber);
  painter.text(waiting ? "Ready" : "Waiting for a picture from " + status.sender, {68, 678},
               {.size = 17, .colour = kGrey, .room = 900});
  painter.text("Press H for keys", {kPage.width - 48, 678}, {17, kGrey, Face::kPlain, Align::kRight});
}

// A panel of `size` units, centred across the window. `height_share` is 0 at the top, 1 at the bottom.
template <typename Paint>
Layer centred_panel(Size window, Size size, double height_share, Paint paint) {
  const double scale = panel_scale(window);
  const Size pixels = in_pixels(size, scale);
  Painter painter(pixels, scale);
  paint_panel(painter, {0, 0, static_cast<double>(size.width), static_cast<double>(size.height)});
  paint(painter);
  const auto top = static_cast<int>((window.height - pixels.height) * height_share);
  return {{(window.width - pixels.width) / 2, top, pixels.width, pixels.height}, painter.finish()};
}

}  // namespace

Layer paint_waiting_screen(Size window, const LinkStatus& status) {
  const Invitation& invitation = status.invitation;
  const double top = invitation.code.empty() ? 300 : 196;
  Painter painter = page_painter(window);
  painter.wash(kNightTop, kNight);
  paint_logo(painter, {48, 40});
  painter.text(invitation.name, {kMiddle, top}, centred(72, kWhite, Face::kBold));
  paint_addresses(painter, invitation.addresses, top + 86);
  if (!invitation.code.empty()) paint_code(painter, invitation.code, top + 218);
  paint_state(painter, status);
  return {Rect::of(window), painter.finish()};
}

Layer paint_link_lost(Size window, const LinkStatus& status) {
  const Colour shade{0, 0.6};
  const Box card{kMiddle - 330, 240, 660, 240};
  Painter painter = page_painter(window);
  painter.wash(shade, shade);
  paint_panel(painter, card);
  const std::array<Point, 4> sign{{{kMiddle, 274}, {kMiddle + 28, 322}, {kMiddle - 28, 322}, {kMiddle, 274}}};
  painter.polygon(sign, kAmber);
  painter.line(sign, 7, kAmber);
  painter.text("!", {kMiddle, 317}, centred(36, kNight, Face::kBold));
  painter.text("Link lost", {kMiddle, 388}, centred(44, kWhite, Face::kBold));
  painter.text(fmt::format("Waiting for {} to come back", status.sender), {kMiddle, 436},
               centred(22, kGrey, Face::kPlain, card.width - 60));
  return {Rect::of(window), painter.finish()};
}

Layer paint_input_sign(Size window, const LinkStatus& status) {
  return centred_panel(window, {420, 24}, 1, [&](Painter& painter) {
    painter.fill({14, 8, 8, 8}, 4, kAmber);
    painter.text("Input goes to " + status.sender, {30, 17}, {.size = 13, .colour = kWhite, .room = 200});
    painter.text("Ctrl+Alt+Shift+H for keys", {406, 17}, {12, kGrey, Face::kPlain, Align::kRight});
  });
}

Layer paint_key_help(Size window, bool smooth, bool needs_chord) {
  const std::array<std::pair<const char*, const char*>, 7> keys{{
      {"F", "Full screen"},
      {"S", smooth ? "Smooth motion, for films: on" : "Smooth motion, for films: off"},
      {"G", "Graphs of latency, rate and quality"},
      {"B", "Tint the blocks by their state"},
      {"H", "This help"},
      {"Esc", "Close this help, or leave full screen"},
      {"Q", "Quit"},
  }};
  return centred_panel(window, {480, 388}, 0.5, [&](Painter& painter) {
    painter.text(needs_chord ? "Keys, with Ctrl+Alt+Shift" : "Keys", {32, 50}, {22, kWhite, Face::kBold});
    double top = 72;
    for (const auto& [key, meaning] : keys) {
      const Box cap{32, top, 52, 32};
      painter.fill(cap, 7, kWhite.faded(0.1));
      painter.outline(cap, 7, 1, kWhite.faded(0.25));
      painter.text(key, {cap.x + cap.width / 2, top + 22}, centred(16, kBlue, Face::kBold));
      painter.text(meaning, {104, top + 22}, {.size = 18, .colour = kWhite, .room = 350});
      top += 42;
    }
  });
}

Layer paint_tint_legend(Size window) {
  constexpr std::array<std::pair<BlockState, const char*>, 4> kStates{{
      {BlockState::kExact, "exact"},
      {BlockState::kLossy, "lossy"},
      {BlockState::kSkipped, "skipped"},
      {BlockState::kConcealed, "concealed"},
  }};
  return centred_panel(window, {462, 44}, 0.975, [&](Painter& painter) {
    const TextStyle style{16, kWhite};
    double left = 22;
    for (const auto& [state, name] : kStates) {
      painter.fill({left, 14, 16, 16}, 3, {tint_of(state).rgb});
      painter.text(name, {left + 24, 28}, style);
      left += 52 + painter.text_width(name, style);
    }
  });
}

}  // namespace airpane::receiver
