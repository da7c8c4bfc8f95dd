// Loops over the keys of a flat polynomial.
#include <numeric>

#include "../support/key_sort.hpp"
#include "../support/modulus.hpp"
#include "terms.hpp"

namespace sparsemul {

std::vector<Axis> axes_of(const Terms& f) {
  const size_t nvars = f.packing.nvars;
  std::vector<Axis> axes(nvars);
  std::vector<size_t> seen(nvars);
  auto include = [&](size_t variable, i64 exponent) {
    Axis& axis = axes[variable];
    if (!seen[variable]++) axis.low = axis.high = exponent;
    if (axis.step != 1 && (!axis.step || (exponent - axis.low) % axis.step))
      axis.step = std::gcd(axis.step, exponent - axis.low);
    axis.low = std::min(axis.low, exponent), axis.high = std::max(axis.high, exponent);
  };
  const KeyReader reader(f.packing);
  Pacer pacer;
  for (size_t i = 0; i < f.count; i++, pacer.spend(8 * f.packing.words))
    reader.read(f.key(i), include);
  for (size_t variable = 0; variable < nvars; variable++)
    if (seen[variable] < f.count) include(variable, 0);
  return axes;
}

std::optional<Packing> common_packing(const Terms& f, const Terms& g, Range bounds) {
  const auto [longer, shorter] = f.count < g.count ? std::pair(&g, &f) : std::pair(&f, &g);
  if (longer->packing.holds(bounds)) return longer->packing;
  if (shorter->packing.holds(bounds)) return shorter->packing;
  return Packing::holding(f.packing.nvars, bounds);
}

Terms repacked(const Terms& f, Packing packing, const size_t* places) {
  if (!places && packing == f.packing) return f;
  const size_t words = packing.words;
  const std::vector<u64> origin = packing.origin();
  const KeyReader reader(f.packing);
  Draft keys(f.count, words);
  Pacer pacer;
  for (size_t i = 0; i < f.count; i++, pacer.spend(8 * words)) {
    u64* const key = keys.data() + i * words;
    copy_limbs(key, origin.data(), words);
    reader.read(f.key(i), [&](size_t v, i64 e) { packing.raise(key, places ? places[v] : v, e); });
  }
  Terms result = f;
  result.packing = packing, result.keys = keys.finish();
  return result;
}

namespace {

// A key is linear in the digits, and a digit is its place's quotient less a multiple of the one
// above. So the key is linear in the quotients, which do not wait for each other.
void words_from_digits(u64* __restrict out, const u64* digits, size_t count,
                       const std::vector<Place>& places, Packing packing, u64 origin) {
  auto worth = [&](const Place& p) { return u64(p.step) << packing.offset(p.variable); };
  struct Quotient {
    u64 reciprocal, weight;
    unsigned shift;
  };
  std::vector<Quotient> quotients;
  for (size_t p = 0; p + 1 < places.size(); p++) {
    const u64 divisor = places[p].divisor, radix = divisor / places[p + 1].divisor;
    // Rounded up, this reciprocal gives the exact quotient of any number below 2^63.
    const unsigned shift = bit_length(divisor - 1) - 1;
    quotients.push_back({u64(((u128(1) << (64 + shift)) - 1) / divisor) + 1,
                         worth(places[p]) - radix * worth(places[p + 1]), shift});
  }
  const u64 last = places.empty() ? 0 : worth(places.back());
  constexpr size_t piece = 1024;
  Pacer pacer;
  for (size_t begin = 0; begin < count; begin += piece, pacer.spend(4 * piece)) {
    const size_t end = std::min(count, begin + piece);
    for (size_t i = begin; i < end; i++) out[i] = origin + digits[i] * last;
    for (const Quotient q : quotients)
      for (size_t i = begin; i < end; i++)
        out[i] += (high_product(digits[i], q.reciprocal) >> q.shift) * q.weight;
  }
}

}  // namespace

Shared keys_from_digits(Rows digits, const std::vector<Place>& places, Packing packing,
                        const u64* origin) {
  const size_t words = packing.words;
  Draft keys(digits.count, words);
  if (words == 1 && digits.width == 1 && (places.empty() || !places[0].offset)) {
    words_from_digits(keys.data(), digits.data, digits.count, places, packing, *origin);
    return keys.finish();
  }
  std::vector<WordDivisor> divisors;
  std::vector<size_t> field_starts;
  for (size_t p = 0; p < places.size(); p++) {
    divisors.emplace_back(places[p].divisor);
    if (!p || places[p].offset != places[p - 1].offset) field_starts.push_back(p);
  }
  Pacer pacer;
  for (size_t i = 0; i < digits.count; i++, pacer.spend(8 * words)) {
    u64* const key = keys.data() + i * words;
    copy_limbs(key, origin, words);
    for (size_t p : field_starts) {
      // The last divisor of a field is 1, so nothing is left after it.
      u64 rest = word_at(digits[i], digits.width, places[p].offset) & low_mask(places[p].width);
      for (; rest; p++) {
        if (rest < places[p].divisor) continue;
        const u64 digit = divisors[p].quotient(rest);
        packing.raise(key, places[p].variable, i64(digit) * places[p].step);
        rest -= digit * places[p].divisor;
      }
    }
  }
  return keys.finish();
}

bool sort_terms(Terms& f) {
  const size_t words = f.packing.words, width = f.width();
  auto ascends = [&] {
    for (size_t i = 1; i < f.count; i++)
      if (compare(f.key(i - 1), f.key(i), words) >= 0) return false;
    return true;
  };
  if (ascends()) return true;
  KeySorter sorter;
  const auto* order = sorter.sort(f.key_rows());
  Draft keys(f.count, words), values(f.count, width);
  Pacer pacer;
  for (size_t i = 0; i < f.count; i++, pacer.spend(8 + words + width)) {
    copy_limbs(keys.data() + i * words, f.key(order[i].row), words);
    copy_limbs(values.data() + i * width, f.value(order[i].row), width);
  }
  f.keys = keys.finish(), f.values = values.finish();
  return ascends();
}

std::optional<size_t> find_row(const Terms& f, const u64* key) {
  for (size_t low = 0, high = f.count; low < high;) {
    const size_t middle = (low + high) / 2;
    const int order = compare(f.key(middle), key, f.packing.words);
    if (!order) return middle;
    order < 0 ? low = middle + 1 : high = middle;
  }
  return std::nullopt;
}

}  // namespace sparsemul
