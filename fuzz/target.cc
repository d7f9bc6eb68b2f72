#include "fuzz/target.h"

#include <fmt/format.h>

#include <cstdlib>
#include <fstream>

#include "common/base/log.h"

namespace airpane::fuzz {

void require(bool holds, std::string_view promise) {
  if (holds) return;
  fmt::print(stderr, "broken promise: {}\n", promise);
  std::abort();
}

}  // namespace airpane::fuzz

// libFuzzer calls this before it reads its corpus.
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  using namespace airpane;
  logging::set_level(logging::Level::kError);
  const char* corpus = std::getenv("AIRPANE_FUZZ_SEED_FOLDER");
  if (corpus == nullptr) return 0;
  int number = 0;
  for (const Bytes& seed : fuzz::seeds()) {
    std::ofstream file(fmt::format("{}/seed-{}", corpus, number++), std::ios::binary);
    file.write(reinterpret_cast<const char*>(seed.data()), std::ssize(seed));
    fuzz::require(file.flush().good(), "the corpus folder is writable");
  }
  return 0;
}
