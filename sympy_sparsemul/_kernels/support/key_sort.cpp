#include "key_sort.hpp"

#include <vector>

#include "threads.hpp"

namespace sparsemul {
namespace {

using Item = KeySorter::Item;
constexpr size_t insertion_limit = 24, max_radix_bits = 11, large = 1 << 16;

void insertion_sort(Item* out, const Item* items, size_t n) {
  for (size_t i = 0; i < n; i++) {
    const Item item = items[i];
    size_t at = i;
    for (; at && out[at - 1].word > item.word; at--) out[at] = out[at - 1];
    out[at] = item;
  }
}

// Radix sort from the top. Each level spreads over the range that is in use, because keys cluster.
void sort_words(Item* items, Item* spare, size_t n, size_t threads) {
  if (n <= insertion_limit) return insertion_sort(items, items, n);
  u64 low = ~u64(0), high = 0;
  for (size_t i = 0; i < n; i++)
    low = std::min(low, items[i].word), high = std::max(high, items[i].word);
  if (low == high) return;
  const size_t range_bits = bit_length(high - low);
  const size_t bits = std::min({range_bits, size_t(bit_length(n)) + 1, max_radix_bits});
  const size_t shift = range_bits - bits, buckets = ((high - low) >> shift) + 1;

  u32 ends[(1 << max_radix_bits) + 1];
  std::fill_n(ends, buckets + 1, 0);
  for (size_t i = 0; i < n; i++) ends[((items[i].word - low) >> shift) + 1]++;
  u32 fullest = 0;
  for (size_t b = 0; b < buckets; b++)
    fullest = std::max(fullest, ends[b + 1]), ends[b + 1] += ends[b];
  for (size_t i = 0; i < n; i++) {
    if (i % large == large - 1) checkpoint();
    spare[ends[(items[i].word - low) >> shift]++] = items[i];
  }

  auto sort_bucket = [&](size_t b, size_t smallest) {
    const size_t begin = b ? ends[b - 1] : 0, size = ends[b] - begin;
    if (size >= smallest) sort_words(spare + begin, items + begin, size, 1);
    return std::pair(begin, size);
  };
  if (n >= large) {
    parallel_for(buckets, threads, [&](size_t b, size_t) {
      const auto [begin, size] = sort_bucket(b, 2);
      std::copy_n(spare + begin, size, items + begin);
    });
    return;
  }
  if (fullest > insertion_limit)
    for (size_t b = 0; b < buckets; b++) sort_bucket(b, insertion_limit + 1);
  insertion_sort(items, spare, n);
}

// Sorts by the 64 bits that start at the highest bit in which the keys differ, then breaks ties.
void sort_wide(Rows keys, Item* items, Item* spare, size_t n, size_t threads) {
  if (n <= 4) {
    std::sort(items, items + n, [&](const Item& a, const Item& b) {
      return compare(keys[a.row], keys[b.row], keys.width) < 0;
    });
    return;
  }
  size_t limb = keys.width;
  u64 differing = 0;
  while (limb && !differing) {
    limb--;
    for (size_t i = 1; i < n; i++) differing |= keys[items[i].row][limb] ^ keys[items[0].row][limb];
  }
  if (!differing) return;
  const size_t offset = limb ? 64 * (limb - 1) + bit_length(differing) : 0;
  for (size_t i = 0; i < n; i++) items[i].word = word_at(keys[items[i].row], keys.width, offset);
  sort_words(items, spare, n, threads);
  if (!offset) return;
  for (size_t begin = 0, end; begin < n; begin = end) {
    for (end = begin + 1; end < n && items[end].word == items[begin].word;) end++;
    if (end - begin > 1) sort_wide(keys, items + begin, spare + begin, end - begin, 1);
  }
}

size_t ascending_until(Rows keys, size_t begin) {
  size_t end = std::min(begin + 1, keys.count);
  while (end < keys.count && compare(keys[end - 1], keys[end], keys.width) <= 0) end++;
  return end;
}

}  // namespace

const Item* KeySorter::sort(Rows keys, size_t threads) {
  const size_t n = keys.count;
  if (n >> 32) throw std::bad_alloc();
  Item* items = items_.reset(n);

  // The sum of two polynomials arrives as two ascending runs.
  const size_t middle = ascending_until(keys, 0);
  if (ascending_until(keys, middle) == n) {
    for (size_t at = 0, a = 0, b = middle; at < n; at++) {
      if (at % large == large - 1) checkpoint();
      const bool first = b == n || (a < middle && compare(keys[a], keys[b], keys.width) <= 0);
      const size_t row = first ? a++ : b++;
      items[at] = {keys[row][0], row};
    }
    return items;
  }

  parallel_ranges(n, 2, threads, [&](size_t begin, size_t end) {
    for (size_t row = begin; row < end; row++) items[row] = {keys[row][0], row};
  });
  if (keys.width == 1) {
    sort_words(items, spare_.reset(n), n, threads);
  } else {
    sort_wide(keys, items, spare_.reset(n), n, threads);
  }
  if (n > 16 * large) spare_ = {};
  return items;
}

}  // namespace sparsemul
