// A circuit's answer modulo t^size - 1, from its values at the roots of unity.
#pragma once

#include "dilation.hpp"
#include "machine.hpp"

namespace sparsemul {

// x^shift times a polynomial. The shift is signed.
struct CircuitInput {
  Rows keys, values;
  const u64* shift;
};

struct Circuit {
  std::vector<CircuitInput> inputs;
  std::vector<Step> steps;
  Rows constants;
  size_t registers, shift_limbs;
};

struct Folding {
  const Circuit& circuit;
  // The bucket of each term, by input.
  const std::vector<Buffer<u32>>& buckets;
  // A power of two, or an odd prime.
  size_t size;
  const Dilation& dilation;
  // Whether the Euler derivative is wanted too.
  bool dual;
  size_t threads;
};

// Writes each bucket's residue, and after it that of the derivative, `stride` words apart.
// Throws Vanished if the dilation is unlucky.
void fold_answer(u64* out, size_t stride, const Folding&);

}  // namespace sparsemul
