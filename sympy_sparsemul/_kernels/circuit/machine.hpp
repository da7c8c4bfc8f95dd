// Runs the steps of a circuit on a batch of points at once, modulo a transform prime.
//
// The points are random, so a pivot vanishes at all of them or at none, and all take the same path.
// Where that fails, the batch is given up.
#pragma once

#include <numeric>

#include "../transform/primes.hpp"

namespace sparsemul {

// As in engine/circuit.py.
enum class Operation : u32 { multiples, products, quotient, determinant, resultant };
constexpr u32 zero_register = 0, one_register = 1, first_input = 2;

struct Step {
  Operation operation;
  // `detail` is the first of the constants, the matrix's order, or the first polynomial's degree.
  u32 target, detail;
  std::vector<u32> operands;
};

struct Vanished {};

class Machine {
 public:
  static size_t rows_for(const std::vector<Step>& steps, size_t registers) {
    size_t most = 0;
    for (const Step& step : steps)
      if (step.operation >= Operation::determinant) most = std::max(most, step.operands.size());
    return registers + spare_rows + most;
  }

  // A register holds `batch` values and, if dual, as many derivatives.
  Machine(const std::vector<Step>& steps, size_t registers, const double* constants, size_t batch,
          bool dual, Prime prime)
      : target_(current_target()),
        steps_(steps),
        constants_(constants),
        registers_(registers),
        batch_(batch),
        length_(batch << dual),
        dual_(dual),
        prime_(prime),
        rows_(checked_product(rows_for(steps, registers), length_ + max_lanes)) {
    std::fill_n(row(zero_register), length_, 0.0), std::fill_n(row(one_register), length_, 0.0);
    std::fill_n(row(one_register), batch, 1.0);
  }

  // The padding keeps equal positions of the rows out of the same cache set.
  double* row(size_t index) const { return &rows_[index * (length_ + max_lanes)]; }

  // The row of the last step. Throws Vanished if it had to divide by zero.
  const double* run() {
    for (const Step& step : steps_) {
      double* out = row(step.target);
      given_.clear();
      for (const u32 operand : step.operands) given_.push_back(row(operand));
      const size_t count = given_.size();
      const Row* given = given_.data();
      pacer_.spend(count * length_ / 4);
      switch (step.operation) {
        case Operation::multiples:
          target_.sum_multiples(out, constants_ + step.detail, given, count, length_, prime_);
          break;
        case Operation::products:
          target_.sum_products(out, nullptr, 1, given, given + count / 2, count / 2, batch_, dual_,
                               prime_);
          break;
        case Operation::quotient:
          multiply(out, given[0], inverse(given[1]));
          break;
        case Operation::determinant:
          determinant(step.detail), std::copy_n(result(), length_, out);
          break;
        case Operation::resultant:
          resultant(step.detail, count - step.detail - 2), std::copy_n(result(), length_, out);
      }
    }
    return row(steps_.back().target);
  }

 private:
  using Row = const double*;
  static constexpr size_t spare_rows = 3;

  double* result() const { return row(registers_); }
  double* spare() const { return row(registers_ + 1); }
  double* cell(size_t index) const { return row(registers_ + spare_rows + index); }

  void multiply(double* out, Row a, Row b, double sign = 1, Row start = nullptr) const {
    target_.sum_products(out, start, sign, &a, &b, 1, batch_, dual_, prime_);
  }

  bool vanishes(Row a) const {
    return std::all_of(a, a + batch_, [](double value) { return value == 0; });
  }

  // Valid until the next call.
  Row inverse(Row a) const {
    double* out = row(registers_ + 2);
    std::fill_n(out, batch_, 1.0);
    target_.divide(out, a, spare(), batch_, prime_);
    // One zero among the denominators of a lane makes all its quotients zero.
    if (std::count(out, out + max_lanes, 0.0)) throw Vanished{};
    target_.scale(out, out, 1, batch_, prime_);
    if (!dual_) return out;
    const Row value = out, slope = a + batch_, square = spare();
    target_.sum_products(spare(), nullptr, 1, &value, &value, 1, batch_, false, prime_);
    target_.sum_products(out + batch_, nullptr, -1, &square, &slope, 1, batch_, false, prime_);
    return out;
  }

  // Crout's elimination, in which each entry is one sum of products. Known zeros cost nothing.
  void determinant(size_t n) {
    const Row zero = row(zero_register);
    Row* const entries = given_.data();
    starts_.resize(n), left_.resize(n), right_.resize(n);
    for (size_t i = 0; i < n; i++) starts_[i] = i * n;
    auto eliminate = [&](size_t i, size_t j, size_t steps) {
      size_t count = 0;
      for (size_t k = 0; k < steps; k++) {
        left_[count] = entries[starts_[i] + k], right_[count] = entries[starts_[k] + j];
        count += left_[count] != zero && right_[count] != zero;
      }
      pacer_.spend(steps + count * length_ / 4);
      if (!count) return;
      const size_t at = starts_[i] + j;
      target_.sum_products(cell(at), entries[at], -1, left_.data(), right_.data(), count, batch_,
                           dual_, prime_);
      entries[at] = cell(at);
    };
    std::copy_n(row(one_register), length_, result());
    for (size_t k = 0; k < n; k++) {
      for (size_t i = k; i < n; i++) eliminate(i, k, k);
      size_t chosen = k;
      while (chosen + 1 < n && vanishes(entries[starts_[chosen] + k])) chosen++;
      std::swap(starts_[k], starts_[chosen]);
      const Row pivot = entries[starts_[k] + k];
      multiply(result(), result(), pivot, chosen == k ? 1 : -1);
      if (k + 1 == n || vanishes(pivot)) return;
      const Row scale = inverse(pivot);
      for (size_t j = k + 1, at = starts_[k] + j; j < n; j++, at++) {
        eliminate(k, j, k);
        if (entries[at] != zero) multiply(cell(at), entries[at], scale), entries[at] = cell(at);
      }
    }
  }

  // Euclid's algorithm on Sylvester's determinant, whose degrees m and n are only bounds.
  void resultant(size_t m, size_t n) {
    const Row zero = row(zero_register);
    Row *const entries = given_.data(), *a = entries, *b = entries + m + 1;
    std::copy_n(row(one_register), length_, result());
    for (bool negated = false;;) {
      if (m < n) std::swap(a, b), std::swap(m, n), negated ^= m & n & 1;
      if (!n) {
        for (; m; m--) multiply(result(), result(), b[0]);
        return multiply(result(), result(), row(one_register), negated ? -1 : 1);
      }
      if (vanishes(b[n])) {
        multiply(result(), result(), a[m]), n--;
        continue;
      }
      for (const Row scale = inverse(b[n]); m >= n; m--, negated ^= n & 1) {
        multiply(result(), result(), b[n]), pacer_.spend(n * length_ / 4);
        if (a[m] == zero) continue;
        multiply(spare(), a[m], scale);
        for (size_t j = 0, at = size_t(a - entries) + m - n; j < n; j++, at++)
          if (b[j] != zero)
            multiply(cell(at), spare(), b[j], -1, entries[at]), entries[at] = cell(at);
      }
    }
  }

  const Target& target_;
  const std::vector<Step>& steps_;
  const double* constants_;
  const size_t registers_, batch_, length_;
  const bool dual_;
  const Prime prime_;
  Buffer<double> rows_;
  std::vector<Row> given_, left_, right_;
  std::vector<size_t> starts_;
  Pacer pacer_;
};

}  // namespace sparsemul
