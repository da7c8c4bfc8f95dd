// Loops over the keys of a flat polynomial.
#include <numeric>

#include "../support/key_sort.hpp"
#include "../support/modulus.hpp"
#include "terms.hpp"

namespace sparsemul {

std::vector<Range> ranges_of(const Terms& f) {
  const Packing packing = f.packing;
  std::vector<Range> ranges(packing.nvars);
  if (packing.words == 1) {
    const u64 *keys = f.keys.get(), mask = low_mask(packing.bits);
    for (size_t v = 0; v < packing.nvars; v++) {
      const size_t offset = packing.offset(v);
      u64 low = keys[0] >> offset & mask, high = keys[f.count - 1] >> offset & mask;
      // The first variable has its extremes at the ends.
      for_rows(v ? f.count : 0, 1, [&](size_t i) {
        low = std::min(low, keys[i] >> offset & mask),
        high = std::max(high, keys[i] >> offset & mask);
      });
      ranges[v] = {i64(low) - packing.bias, i64(high) - packing.bias};
    }
    return ranges;
  }
  std::vector<size_t> seen(packing.nvars);
  read_keys(f, [&](size_t, size_t v, i64 e) {
    ranges[v] = seen[v]++ ? ranges[v].joined({e, e}) : Range{e, e};
  });
  for (size_t v = 0; v < packing.nvars; v++)
    if (seen[v] < f.count) ranges[v] = ranges[v].joined({});
  return ranges;
}

i64 step_of(const Terms& f, size_t variable, Range range) {
  i64 step = range.high - range.low;
  Pacer pacer;
  for (size_t i = 0; i < f.count && step > 1; i++, pacer.spend(8))
    if (const i64 rest = (f.packing.exponent(f.key(i), variable) - range.low) % step)
      step = std::gcd(step, rest);
  return step;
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
  Draft keys(f.count, words);
  for_rows(f.count, words,
           [&](size_t i) { copy_limbs(keys.data() + i * words, origin.data(), words); });
  read_keys(f, [&](size_t i, size_t v, i64 exponent) {
    packing.raise(keys.data() + i * words, places ? places[v] : v, exponent);
  });
  Terms result = f;
  result.packing = packing, result.keys = keys.finish();
  return result;
}

namespace {

// For keys of one word. They ascend, so their high digits are read again only when those change,
// and their low digits come from one table.
void words_from_digits(u64* __restrict out, const u64* digits, size_t count,
                       const std::vector<Place>& places, Packing packing, u64 origin) {
  struct Digit {
    WordDivisor divisor;
    u64 worth;
  };
  std::vector<Digit> high;
  for (const Place& p : places)
    high.push_back({WordDivisor(p.divisor), u64(p.step) << packing.offset(p.variable)});
  const u64 last_worth = high.empty() ? 0 : high.back().worth;
  std::vector<u64> table{0};
  while (high.size() > 1 && high.end()[-2].divisor.value() <= std::min<size_t>(count, 1 << 13)) {
    const size_t below = table.size();
    table.resize(high.end()[-2].divisor.value());
    for (size_t i = below; i < table.size(); i++) table[i] = table[i - below] + high.back().worth;
    high.pop_back();
  }
  if (high.size() <= 1 && table.size() == 1)
    return for_rows(count, 1, [=](size_t i) { out[i] = origin + digits[i] * last_worth; });
  u64 start = 0, key = origin;
  for_rows(count, 4, [&, low = table.data(), span = table.size()](size_t i) {
    u64 rest = digits[i] - start;
    if (rest >= span) {
      rest = digits[i], key = origin;
      for (const Digit& each : high) {
        const u64 digit = each.divisor.quotient(rest);
        rest -= digit * each.divisor.value(), key += digit * each.worth;
      }
      start = digits[i] - rest;
    }
    out[i] = key + low[rest];
  });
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
