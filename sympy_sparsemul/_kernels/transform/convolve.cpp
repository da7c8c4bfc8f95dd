// Sums of dense products modulo transform primes, with their derivatives by the product rule.
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <array>

#include "primes.hpp"

namespace sparsemul {
namespace {

// The position of each term, and its residues by prime, channel and term.
using Factor = std::tuple<Input<u64, 1>, Input<u64, 3>>;
using FactorPair = std::tuple<Factor, Factor>;
// Indexed by prime, channel and position, with any strides.
using Table = nb::ndarray<u64, nb::ndim<3>, nb::device::cpu>;

struct Terms {
  const u64 *positions, *residues;
  size_t count;

  bool operator==(const Terms&) const = default;
};

struct Convolution {
  const Target& target;
  std::vector<TransformPrime> primes;
  std::vector<std::array<Terms, 2>> pairs;
  size_t length, channels, period;
  bool cyclic;
  u64* out;
  i64 strides[3];
};

// The arrays for one prime at a time. Channel 0 is f g, and channel c is f g_c + f_c g.
class Workspace {
 public:
  explicit Workspace(const Convolution& job)
      : job_(job), spectra_(checked_product(job.length + stagger, arrays() * job.channels)) {}

  void run(size_t prime, size_t threads) {
    const size_t channels = job_.channels;
    const TransformPrime& q = job_.primes[prime];
    table_.build(job_.target, q, job_.length);
    for (size_t p = 0; p < job_.pairs.size(); p++) {
      const auto& pair = job_.pairs[p];
      const bool square = pair[0] == pair[1];
      parallel_for((square ? 1 : 2) * channels, threads, [&](size_t task, size_t) {
        const size_t side = task / channels, channel = task % channels;
        transform(spectrum(side, channel), pair[side], prime * channels + channel, q);
      });
      multiply(square ? 0 : 1, p > 0, threads);
    }
    parallel_for(channels, threads, [&](size_t channel, size_t) {
      job_.target.backward(sum(channel), job_.length, table_.twiddles);
      write(sum(channel), prime, channel);
    });
  }

 private:
  // Keeps equal positions of different arrays out of the same cache set.
  static constexpr size_t stagger = 72;
  static constexpr size_t piece = 512;

  // A single product overwrites its first factor.
  size_t arrays() const { return job_.pairs.size() > 1 ? 3 : 2; }
  double* spectrum(size_t side, size_t channel) const {
    return &spectra_[(side * job_.channels + channel) * (job_.length + stagger)];
  }
  double* sum(size_t channel) const { return spectrum(arrays() == 3 ? 2 : 0, channel); }

  void transform(double* data, const Terms& terms, size_t row, const TransformPrime& q) {
    const size_t mask = job_.length - 1;
    const u64 *residues = terms.residues + row * terms.count, modulus = q.value();
    parallel_ranges(job_.length, 1, 1,
                    [&](size_t begin, size_t end) { std::fill(data + begin, data + end, 0.0); });
    parallel_ranges(terms.count, 2, 1, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; i++) {
        // Negated, because the way back reverses the order.
        double& cell = data[-terms.positions[i] & mask];
        const u64 total = u64(i64(cell)) + residues[i];
        cell = double(i64(std::min(total, total - modulus)));
      }
    });
    job_.target.forward(data, job_.length, table_.twiddles);
  }

  void multiply(size_t g_side, bool accumulate, size_t threads) {
    const size_t step = std::min(piece, job_.length), channels = job_.channels;
    parallel_ranges(job_.length / step, step * channels, threads, [&](size_t begin, size_t end) {
      for (size_t at = begin * step; at < end * step; at += step) {
        // Channel 0 goes last, since the others read what it may overwrite.
        for (size_t c = channels; c-- > 0;)
          job_.target.multiply_spectra(sum(c) + at, spectrum(0, c) + at, spectrum(g_side, 0) + at,
                                       c ? spectrum(0, 0) + at : nullptr, spectrum(g_side, c) + at,
                                       accumulate ? sum(c) + at : nullptr, step,
                                       table_.twiddles.prime);
      }
    });
  }

  void write(const double* data, size_t prime, size_t channel) {
    const TransformPrime& q = job_.primes[prime];
    const double factor = q.balanced(q.value() - (q.value() - 1) / job_.length);
    u64* out = job_.out + i64(prime) * job_.strides[0] + i64(channel) * job_.strides[1];
    const i64 stride = job_.strides[2];
    Pacer pacer;
    for (size_t at = 0; at < job_.period; at += piece, pacer.spend(piece)) {
      double values[piece];
      const size_t count = std::min(piece, job_.period - at);
      job_.target.finish(values, data + at, job_.cyclic ? data + at + job_.period : nullptr, factor,
                         count / max_lanes * max_lanes, table_.twiddles.prime);
      if (const size_t rest = count % max_lanes) {
        double low[max_lanes] = {}, high[max_lanes] = {};
        std::copy_n(data + at + count - rest, rest, low);
        if (job_.cyclic) std::copy_n(data + at + count - rest + job_.period, rest, high);
        job_.target.finish(values + count - rest, low, high, factor, max_lanes,
                           table_.twiddles.prime);
      }
      for (size_t i = 0; i < count; i++) out[i64(at + i) * stride] = u64(i64(values[i]));
    }
  }

  const Convolution& job_;
  Buffer<double> spectra_;
  TwiddleTable table_;
};

// Fills `out` with the first positions of the sum of the products, which must not outrun `length`.
// If cyclic, the products are taken modulo x^period - 1, where the period is the size of `out`.
void convolve(const std::vector<FactorPair>& pairs, const std::vector<u64>& primes, size_t length,
              bool cyclic, Table out, size_t threads) {
  Convolution job{current_target(),
                  transform_primes(primes),
                  {},
                  length,
                  out.shape(1),
                  out.shape(2),
                  cyclic,
                  out.data(),
                  {out.stride(0), out.stride(1), out.stride(2)}};
  require(length >= min_transform_length && !(length & (length - 1)), "bad transform length");
  require(job.period * (cyclic ? 2 : 1) <= length, "the transform is too short");
  require(!pairs.empty() && job.channels && out.shape(0) == primes.size(), "bad table shape");
  auto view = [&](const Factor& factor) {
    const auto& [positions, residues] = factor;
    require(residues.shape(0) == primes.size() && residues.shape(1) == job.channels &&
                residues.shape(2) == positions.shape(0),
            "residues and positions do not match");
    return Terms{positions.data(), residues.data(), positions.shape(0)};
  };
  for (const auto& [f, g] : pairs) job.pairs.push_back({view(f), view(g)});

  constexpr size_t worth_a_thread = 1 << 15;
  const bool threads_share_a_prime = primes.size() < 4 * threads && length >= worth_a_thread;
  const size_t work = primes.size() * job.channels * pairs.size() * length;
  const size_t outer = threads_share_a_prime ? 1 : std::min(threads, work / worth_a_thread);
  without_gil([&] {
    std::vector<std::unique_ptr<Workspace>> spaces(std::max<size_t>(outer, 1));
    parallel_for(primes.size(), outer, [&](size_t prime, size_t worker) {
      if (!spaces[worker]) spaces[worker] = std::make_unique<Workspace>(job);
      spaces[worker]->run(prime, threads_share_a_prime ? threads : 1);
    });
  });
}

}  // namespace

void bind_convolve(nb::module_& m) {
  m.def("convolve", convolve, nb::arg("pairs"), nb::arg("primes"), nb::arg("length"),
        nb::arg("cyclic"), nb::arg("out").noconvert(), nb::arg("threads"));
}

}  // namespace sparsemul
