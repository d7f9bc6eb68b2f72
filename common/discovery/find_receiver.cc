#include "common/discovery/find_receiver.h"

#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <iostream>

#include "common/base/errors.h"
#include "common/base/log.h"

namespace airpane::discovery {
namespace {

constexpr Duration kDefaultSearch = 3s;

Instant deadline_of(std::optional<Duration> wait) {
  return wait == Duration{} ? kNever : Clock::now() + wait.value_or(kDefaultSearch);
}

std::string describe(const FoundReceiver& receiver) {
  return fmt::format("'{}' at {}", receiver.name, net::to_string(receiver.addresses.front()));
}

std::string describe(const std::vector<FoundReceiver>& receivers) {
  std::string text;
  for (const FoundReceiver& receiver : receivers) text += (text.empty() ? "" : ", ") + describe(receiver);
  return text;
}

FoundReceiver ask_which(const std::vector<FoundReceiver>& receivers) {
  if (isatty(STDIN_FILENO) == 0 || isatty(STDERR_FILENO) == 0) {
    throw UsageError("there are {} receivers, so name one: {}", receivers.size(), describe(receivers));
  }
  for (size_t i = 0; i < receivers.size(); ++i)
    fmt::print(stderr, "{:3}  {}\n", i + 1, describe(receivers[i]));
  while (true) {
    fmt::print(stderr, "Show on which receiver (1 to {})? ", receivers.size());
    std::string line;
    if (!std::getline(std::cin, line)) {
      fmt::print(stderr, "\n");
      throw Failure("no receiver was chosen");
    }
    line.erase(line.find_last_not_of(' ') + 1);
    for (size_t i = 0; i < receivers.size(); ++i) {
      if (line == std::to_string(i + 1) || line == receivers[i].name) return receivers[i];
    }
  }
}

FoundReceiver find_any(std::optional<Duration> wait) {
  std::vector<FoundReceiver> receivers;
  try {
    receivers = browse("", deadline_of(wait)).matches;
  } catch (const Unavailable& reason) {
    throw UsageError("give the receiver's address, as its window shows it: it cannot be looked for, as {}",
                     reason.what());
  }
  if (receivers.empty()) {
    throw Failure(
        "found no receiver on this network: give the address that its window shows, or --wait longer");
  }
  if (receivers.size() > 1) return ask_which(receivers);
  logging::info("found {}", describe(receivers.front()));
  return receivers.front();
}

// If there is none, throws an Error that begins with `preface`.
template <typename Error>
FoundReceiver find_named(const std::string& name, std::optional<Duration> wait, const std::string& preface) {
  Search search;
  try {
    search = browse(name, deadline_of(wait));
  } catch (const Unavailable& reason) {
    throw Error("{}a receiver called '{}' cannot be looked for, as {}; its address works", preface, name,
                reason.what());
  }
  if (!search.matches.empty()) return search.matches.front();
  throw Error("{}found no receiver called '{}'{}{}", preface, name, search.others.empty() ? "" : ", only ",
              describe(search.others));
}

bool may_be_address(std::string_view text) {
  return std::ranges::all_of(text, [](char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
           std::string_view(".-_:%[]").find(letter) != std::string_view::npos;
  });
}

}  // namespace

FoundReceiver find_receiver(const std::string& given, std::optional<Duration> wait) {
  if (given.empty()) return find_any(wait);
  if (!may_be_address(given)) return find_named<Failure>(given, wait, "");
  try {
    return {given, net::resolve(given)};
  } catch (const UsageError& error) {
    // What is no address may yet be a room's name, such as "2.1" or "B:east".
    return find_named<UsageError>(given, wait, fmt::format("{}; ", error.what()));
  } catch (const Failure& error) {
    return find_named<Failure>(given, wait, fmt::format("{}; ", error.what()));
  }
}

void list_receivers(std::optional<Duration> wait) {
  std::vector<FoundReceiver> receivers;
  try {
    receivers = browse("", deadline_of(wait)).matches;
  } catch (const Unavailable& reason) {
    throw Failure("receivers cannot be listed, as {}", reason.what());
  }
  if (receivers.empty()) logging::info("found no receiver on this network");
  for (const FoundReceiver& receiver : receivers) {
    std::string line = receiver.name;
    for (const net::Endpoint& address : receiver.addresses) line += '\t' + net::to_string(address);
    fmt::print("{}\n", line);
  }
  if (std::fflush(stdout) != 0) throw Failure("cannot print the receivers: {}", errno_text());
}

}  // namespace airpane::discovery
