#include "common/wire/repair.h"

#include <gtest/gtest.h>

#include <numeric>

#include "common/base/random.h"

namespace airpane::wire {
namespace {

std::vector<Symbol> random_symbols(size_t count, Random& random) {
  std::vector<Symbol> symbols(count);
  for (Symbol& symbol : symbols) {
    for (uint8_t& byte : symbol) byte = static_cast<uint8_t>(random.next());
  }
  return symbols;
}

// `count` different numbers below `end`.
std::vector<size_t> draw(size_t count, size_t end, Random& random) {
  std::vector<size_t> numbers(end);
  std::iota(numbers.begin(), numbers.end(), 0);
  for (size_t i = 0; i < count; ++i) std::swap(numbers[i], numbers[i + random.next() % (end - i)]);
  numbers.resize(count);
  return numbers;
}

TEST(ErasureCode, AnyRepairsGiveBackAsManySources) {
  Random random(1);
  const std::vector<Symbol> all = random_symbols(kMaxBlockSources, random);
  for (const size_t count : {size_t{1}, size_t{2}, size_t{7}, size_t{50}, kMaxBlockSources}) {
    const std::span sources(all.data(), count);
    for (const size_t losses : {size_t{1}, (count + 4) / 5, std::min(count, kMaxBlockRepairs)}) {
      std::vector<RepairSymbol> repairs;
      for (const size_t row : draw(losses, kMaxBlockRepairs, random))
        repairs.push_back(make_repair(sources, row));
      std::vector<const Symbol*> known;
      for (const Symbol& source : sources) known.push_back(&source);
      for (const size_t lost : draw(losses, count, random)) known[lost] = nullptr;
      std::vector<Symbol> expected;
      for (size_t i = 0; i < count; ++i) {
        if (known[i] == nullptr) expected.push_back(sources[i]);
      }
      EXPECT_TRUE(recover_sources(known, repairs) == expected) << losses << " of " << count;
      repairs.pop_back();
      EXPECT_TRUE(recover_sources(known, repairs).empty());
    }
  }
}

// Long multiplication, modulo x^8 + x^4 + x^3 + x^2 + 1.
unsigned field_product(unsigned a, unsigned b) {
  unsigned product = 0;
  for (; b != 0; b >>= 1, a = (a << 1) ^ (a >= 0x80 ? 0x11d : 0)) product ^= (b & 1) * a;
  return product;
}

// They are part of the protocol, whatever the library does.
TEST(ErasureCode, HasTheDocumentedCoefficients) {
  std::vector<Symbol> sources(kMaxBlockSources);
  for (size_t source = 0; source < sources.size(); ++source) sources[source][source] = 1;
  for (unsigned row = 0; row < kMaxBlockRepairs; ++row) {
    const RepairSymbol repair = make_repair(sources, row);
    for (unsigned source = 0; source < kMaxBlockSources; ++source)
      ASSERT_EQ(field_product(repair.bytes[source], (192 + row) ^ source), 1U) << row << " " << source;
  }
}

Bytes repair_payload(size_t sources, size_t row, size_t symbol_bytes = 3) {
  const MediaHeader newest{.sequence = 1000, .last = true, .picture = {.first = 801, .format = {{64, 48}}}};
  Bytes payload(kMediaHeaderBytes + symbol_bytes);
  write_repair({{newest, sources}, row, Bytes(symbol_bytes, 7)}, payload);
  return payload;
}

TEST(RepairPayload, ReadsBackAndNamesThePacketsOfItsBlock) {
  const Bytes payload = repair_payload(10, 63);
  const RepairPacket packet = parse_repair(payload, {}).value();
  EXPECT_EQ(packet.row, 63U);
  EXPECT_EQ(Bytes(packet.symbol.begin(), packet.symbol.end()), Bytes(3, 7));
  EXPECT_EQ(packet.block.begin(), 991U);
  EXPECT_TRUE(packet.block.header_of(1000).last);
  const MediaHeader inner = packet.block.header_of(995);
  EXPECT_FALSE(inner.last);
  EXPECT_EQ(inner.picture.first, 801U);
  EXPECT_EQ(inner.floor, 0U) << "or the packets before it would be given up";
}

TEST(RepairPayload, IsRefusedOutsideTheCodeOrItsPicture) {
  EXPECT_TRUE(parse_repair(repair_payload(kMaxBlockSources, 0, kMediaBodyBytes), {}));
  EXPECT_FALSE(parse_repair(repair_payload(0, 0), {}));
  EXPECT_FALSE(parse_repair(repair_payload(kMaxBlockSources + 1, 0), {}));
  EXPECT_FALSE(parse_repair(repair_payload(1, kMaxBlockRepairs), {}));
  EXPECT_FALSE(parse_repair(repair_payload(1, 0, kMediaBodyBytes + 1), {}));
  EXPECT_FALSE(parse_repair(Bytes(kMediaHeaderBytes - 1), {}));
  Bytes early = repair_payload(10, 0);
  early[6] = 8;  // the index: only nine packets of the picture lie before its end
  EXPECT_FALSE(parse_repair(early, {}));
}

}  // namespace
}  // namespace airpane::wire
