// The product of two flat polynomials: choosing a deterministic method, and running it.
#include "../classical/classical.hpp"
#include "../transform/dense.hpp"
#include "terms.hpp"

namespace sparsemul {
namespace {

// Nanoseconds, by the method that pays them.
constexpr double row_time = 330, merged_limb_time = 1.6;
constexpr double classical_time = 2500, read_exponent_time = 2, limb_product_time = 0.9;
constexpr double direct_pair_time = 0.3, cell_time = 0.4, ranked_pair_time = 5,
                 sorted_pair_time = 22;
constexpr double prime_time = 12000, position_time = 16;

// The classical kernel finds sums without sorting in a box with up to this many cells for a pair.
constexpr double cells_per_pair = 256;
constexpr size_t block_limbs = 1 << 15;

// As in engine/primes.py, for integers of that height and either sign.
size_t primes_for(size_t height) { return size_t(double(height + 1) / 49.45) + 1; }

size_t length_for(size_t cells) {
  return std::max(min_transform_length, size_t(1) << bit_length(cells - 1));
}

double pair_time(const Terms& f, const Terms& g, size_t width) {
  if (f.width() + g.width() == 2) return 0.7 * double(width);
  const double products = width <= 5 ? width * (width + 1) / 2.0 : f.width() * g.width() + 20.0;
  return products * limb_product_time;
}

// g times one term of f.
Terms times_term(const Terms& f, size_t row, const Terms& g, const Tools& tools) {
  const size_t words = g.packing.words;
  Terms result = scaled(g, f.value(row), f.width(), tools.gmp);
  std::vector<u64> unbiased;
  const u64* shift = f.key(row);
  if (g.packing.bias) {
    unbiased = g.packing.origin();
    subtract(unbiased.data(), shift, unbiased.data(), words);
    shift = unbiased.data();
  }
  if (is_zero(shift, words)) return result;
  Draft keys(result.count, words);
  with_width<1>(words, [&, in = result.keys.get(), out = keys.data()](auto words) {
    for_rows(result.count, words,
             [=](size_t i) { add(out + i * words, in + i * words, shift, words); });
  });
  result.keys = keys.finish();
  return result;
}

Terms by_rows(const Terms& f, size_t begin, size_t end, const Terms& g, const Tools& tools) {
  if (end - begin == 1) return times_term(f, begin, g, tools);
  const size_t middle = (begin + end) / 2;
  return sum(by_rows(f, begin, middle, g, tools), by_rows(f, middle, end, g, tools), false);
}

// The cells of the product's bounding box, numbered in the order of their keys.
class Box {
 public:
  explicit Box(const ProductPlan& plan)
      : packing_(plan.packing), weights_(packing_.nvars), origin_(packing_.origin()) {
    u64 weight = 1;
    for (size_t v = packing_.nvars; v-- > 0;) {
      const Range range = plan.f_ranges[v] + plan.g_ranges[v];
      packing_.raise(origin_.data(), v, range.low);
      if (range.high == range.low) continue;
      places_.push_back({v, 0, 63, weights_[v] = weight, 1});
      weight *= u64(range.high - range.low + 1);
    }
    std::reverse(places_.begin(), places_.end());
  }

  // The cells of a factor's terms. Those of the two factors add up to the product's.
  std::vector<u64> cells_of(const Terms& f, const std::vector<Range>& ranges) const {
    u64 corner = 0;
    for (const Place& place : places_) corner += u64(ranges[place.variable].low) * place.divisor;
    std::vector<u64> cells(f.count, -corner);
    read_keys(f, [cell = cells.data(), weights = weights_.data()](size_t i, size_t v, i64 e) {
      cell[i] += u64(e) * weights[v];
    });
    return cells;
  }

  Shared keys_at(const u64* cells, size_t count) const {
    return keys_from_digits({cells, count, 1}, places_, packing_, origin_.data());
  }

 private:
  Packing packing_;
  std::vector<u64> weights_, origin_;
  std::vector<Place> places_;
};

Shared shared(Buffer<u64>& buffer) {
  const auto memory = std::make_shared<Allocation>(buffer.release());
  return Shared(memory, static_cast<const u64*>(memory->data()));
}

// Fills in the values of the product, and returns the keys that the factors' keys add up to.
Buffer<u64> multiply_terms(Terms& result, const Terms& f, Rows f_keys, const Terms& g, Rows g_keys,
                           const ProductPlan& plan, const Tools& tools) {
  const Segment all{0, f.count, 0, g.count};
  const size_t pairs = f.count * g.count, sum_width = signed_limbs(plan.height);
  const size_t width = f.modulus ? f.width() : sum_width;
  const size_t block_pairs = std::max(block_limbs / (sum_width + f_keys.width), 32 * f.count);
  ClassicalProduct job{
      {f_keys, g_keys, &all, 1}, f.value_rows(), g.value_rows(), sum_width, width, block_pairs};
  if (f.modulus) job.modulus.emplace(&f.modulus, 1);
  job.gmp = tools.gmp;
  TermList terms = multiply_pairs(job, 0, pairs, 1);
  result.count = terms.values.size() / width, result.values = shared(terms.values);
  trim(result, width);
  return std::move(terms.keys);
}

void classical_in_box(Terms& result, const Terms& f, const Terms& g, const ProductPlan& plan,
                      const Tools& tools) {
  const Box box(plan);
  const auto f_cells = box.cells_of(f, plan.f_ranges), g_cells = box.cells_of(g, plan.g_ranges);
  const Buffer<u64> cells = multiply_terms(result, f, {f_cells.data(), f.count, 1}, g,
                                           {g_cells.data(), g.count, 1}, plan, tools);
  result.keys = box.keys_at(cells.data(), result.count);
}

// The factors have the product's packing.
void classical_on_keys(Terms& result, const Terms& f, const Terms& g, const ProductPlan& plan,
                       const Tools& tools) {
  // The kernel adds keys, which would count a bias twice. Dividing f by its first monomial and
  // multiplying g by it takes one bias away, and keeps both in order.
  const size_t words = plan.packing.words;
  std::vector<u64> f_keys(f.count * words), g_keys(g.count * words), shift = plan.packing.origin();
  subtract(shift.data(), f.key(0), shift.data(), words);
  for (size_t i = 0; i < f.count; i++) subtract(&f_keys[i * words], f.key(i), f.key(0), words);
  for (size_t j = 0; j < g.count; j++) add(&g_keys[j * words], g.key(j), shift.data(), words);
  Buffer<u64> keys = multiply_terms(result, f, {f_keys.data(), f.count, words}, g,
                                    {g_keys.data(), g.count, words}, plan, tools);
  result.keys = shared(keys);
}

void dense_in_box(Terms& result, const Terms& f, const Terms& g, const ProductPlan& plan,
                  const Tools& tools) {
  const Box box(plan);
  const Primes primes(tools.primes.begin(), tools.primes.begin() + primes_for(plan.height));
  const auto f_cells = box.cells_of(f, plan.f_ranges), g_cells = box.cells_of(g, plan.g_ranges);
  Draft f_residues(primes.size(), f.count), g_residues(primes.size(), g.count);
  write_residues(f_residues.data(), f.value_rows(), primes, 1);
  const Spread first{f_cells.data(), f_residues.data(), f.count};
  Spread second = first;
  if (&f != &g) {
    write_residues(g_residues.data(), g.value_rows(), primes, 1);
    second = {g_cells.data(), g_residues.data(), g.count};
  }
  const size_t sum_width = signed_limbs(plan.height), width = f.modulus ? f.width() : sum_width;
  Draft residues(primes.size(), plan.cells), values(plan.cells, std::max(sum_width, width));
  convolve_pair(residues.data(), plan.cells, first, second, primes, length_for(plan.cells));
  read_residues(values.data(), std::max(sum_width, width), residues.data(), plan.cells, primes, 1);

  const WordModulus modulus(f.modulus ? f.modulus : 1);
  u64* const cells = residues.data();
  with_width(std::max(sum_width, width), [&](auto limbs) {
    size_t kept = 0;
    for (size_t cell = 0; cell < plan.cells; cell++) {
      const u64* sum = values.data() + cell * limbs;
      u64* value = values.data() + kept * width;
      if (f.modulus) {
        const u64 residue = modulus.reduce(sum, limbs);
        resize_unsigned(value, width, &residue, 1);
      } else if (value != sum) {
        copy_limbs(value, sum, limbs);
      }
      cells[kept] = cell, kept += *value || !is_zero(value, width);
    }
    result.count = kept;
  });
  result.keys = box.keys_at(cells, result.count);
  result.values = values.finish(result.count * width);
  trim(result, width);
}

// The exact bounds, since those that are carried along only ever grow.
void find_ranges(ProductPlan& plan, const Terms& f, const Terms& g) {
  plan.f_ranges = ranges_of(f), plan.g_ranges = &f == &g ? plan.f_ranges : ranges_of(g);
  plan.bounds = {};
  for (size_t v = 0; v < f.packing.nvars; v++) {
    const Range first = plan.f_ranges[v], second = plan.g_ranges[v];
    plan.bounds = plan.bounds.joined(first).joined(second).joined(first + second);
  }
}

void consider_kernels(ProductPlan& plan, const Terms& f, const Terms& g, const Tools& tools) {
  const double pairs = double(f.count) * double(g.count), inputs = double(f.count + g.count);
  double cells = 1;
  for (size_t v = 0; v < f.packing.nvars && cells <= cells_per_pair * pairs; v++) {
    const Range range = plan.f_ranges[v] + plan.g_ranges[v];
    cells *= double(range.high - range.low) + 1;
  }
  plan.cells = cells <= std::min(cells_per_pair * pairs, 0x1p52) ? size_t(cells) : 0;
  plan.height = exact_height(f.value_rows()) + exact_height(g.value_rows()) + bit_length(f.count);
  const size_t words = plan.packing.words, width = signed_limbs(plan.height);
  const double terms = std::min(pairs, cells);
  plan.limbs = terms * double(words + width);
  auto consider = [&](ProductPlan::Method method, double time) {
    time += read_exponent_time * inputs * double(std::min(f.packing.nvars, 8 * words));
    if (time < plan.time) plan.method = method, plan.time = time;
  };
  const bool is_direct = cells * double(width) <= direct_limbs_per_pair * pairs;
  const double finding = !plan.cells ? sorted_pair_time * double(words)
                         : is_direct ? direct_pair_time + cell_time * cells * double(width) / pairs
                                     : ranked_pair_time;
  consider(ProductPlan::classical,
           classical_time + pairs * (finding + pair_time(f, g, width)) + plan.limbs);
  const size_t primes = primes_for(plan.height);
  if (plan.cells && plan.cells <= tools.longest && primes <= tools.primes.size()) {
    const double positions = double(length_for(plan.cells)) * (1 + double(primes) / 16);
    consider(ProductPlan::dense, double(primes) * (prime_time + positions * position_time));
  }
}

}  // namespace

std::optional<ProductPlan> plan_product(const Terms& f, const Terms& g, const Tools& tools) {
  ProductPlan plan{ProductPlan::rows};
  const double pairs = double(f.count) * double(g.count);
  const size_t width = f.modulus ? f.width() : signed_limbs(f.height + g.height);
  const double term_limbs = double(g.packing.words + width), merges = bit_length(f.count - 1);
  plan.time =
      row_time * double(f.count) + pairs * (merged_limb_time * term_limbs * (merges + 0.5) +
                                            limb_product_time * double(f.width() * g.width()));
  plan.bounds = f.bounds + g.bounds;
  const bool has_choice = f.count > 2 && plan.time > classical_time;
  if (has_choice || !(g.packing.holds(plan.bounds) || f.packing.holds(plan.bounds)))
    find_ranges(plan, f, g);
  const auto packing = common_packing(g, f, plan.bounds);
  if (!packing) return std::nullopt;
  plan.packing = *packing;
  plan.limbs = pairs * double(packing->words + width);
  if (has_choice) consider_kernels(plan, f, g, tools);
  return plan;
}

Terms product(const Terms& f, const Terms& g, const ProductPlan& plan, const Tools& tools) {
  Terms result{plan.packing, plan.bounds, f.modulus, 0, plan.height};
  if (plan.method == ProductPlan::rows) {
    result = by_rows(repacked(f, plan.packing), 0, f.count, repacked(g, plan.packing), tools);
    result.bounds = plan.bounds;
  } else if (plan.method == ProductPlan::dense) {
    dense_in_box(result, f, g, plan, tools);
  } else if (plan.cells) {
    classical_in_box(result, f, g, plan, tools);
  } else {
    classical_on_keys(result, repacked(f, plan.packing), repacked(g, plan.packing), plan, tools);
  }
  return result;
}

}  // namespace sparsemul
