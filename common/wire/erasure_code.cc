#include "common/wire/erasure_code.h"

#include <isa-l/erasure_code.h>

#include <algorithm>

namespace airpane::wire {
namespace {

// What ISA-L expands each coefficient to.
constexpr size_t kTableBytes = 32;

uint8_t coefficient(size_t row, size_t source) {
  return gf_inv(static_cast<uint8_t>((kMaxBlockSources + row) ^ source));
}

// ISA-L only reads its inputs, but does not declare them const.
uint8_t* as_input(const Symbol& symbol) { return const_cast<uint8_t*>(symbol.data()); }

std::vector<uint8_t*> pointers_to(std::span<const Symbol> symbols) {
  std::vector<uint8_t*> pointers(symbols.size());
  std::ranges::transform(symbols, pointers.begin(), as_input);
  return pointers;
}

// `matrix` has a row for each result, and a column for each input.
std::vector<Symbol> multiply(Bytes matrix, std::vector<uint8_t*> inputs) {
  std::vector<Symbol> results(matrix.size() / inputs.size());
  std::vector<uint8_t*> outputs = pointers_to(results);
  const auto columns = static_cast<int>(inputs.size());
  const auto rows = static_cast<int>(outputs.size());
  Bytes tables(matrix.size() * kTableBytes);
  ec_init_tables(columns, rows, matrix.data(), tables.data());
  ec_encode_data(kMediaBodyBytes, columns, rows, tables.data(), inputs.data(), outputs.data());
  return results;
}

}  // namespace

void fill_symbol(Symbol& symbol, ByteView bytes) {
  std::fill(std::ranges::copy(bytes, symbol.begin()).out, symbol.end(), 0);
}

RepairSymbol make_repair(std::span<const Symbol> sources, size_t row) {
  Bytes matrix(sources.size());
  for (size_t source = 0; source < sources.size(); ++source) matrix[source] = coefficient(row, source);
  return {row, multiply(std::move(matrix), pointers_to(sources)).front()};
}

std::vector<Symbol> recover_sources(std::span<const Symbol* const> sources,
                                    std::span<const RepairSymbol> repairs) {
  const auto missing = static_cast<size_t>(std::ranges::count(sources, nullptr));
  if (missing == 0 || missing > repairs.size()) return {};
  repairs = repairs.first(missing);

  // Taking the known sources out of each repair leaves a square system in the missing ones.
  std::vector<uint8_t*> inputs;
  for (const Symbol* source : sources) {
    if (source != nullptr) inputs.push_back(as_input(*source));
  }
  Bytes take_out;
  Bytes square;
  for (const RepairSymbol& repair : repairs) {
    inputs.push_back(as_input(repair.bytes));
    for (size_t source = 0; source < sources.size(); ++source) {
      (sources[source] != nullptr ? take_out : square).push_back(coefficient(repair.row, source));
    }
    for (const RepairSymbol& other : repairs) take_out.push_back(&other == &repair ? 1 : 0);
  }
  Bytes inverse(square.size());
  if (gf_invert_matrix(square.data(), inverse.data(), static_cast<int>(missing)) != 0) return {};
  const std::vector<Symbol> remainders = multiply(std::move(take_out), std::move(inputs));
  return multiply(std::move(inverse), pointers_to(remainders));
}

}  // namespace airpane::wire
