#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstring>
#include <type_traits>
#include <utility>

#if defined(__AVX__)
#include <immintrin.h>
#elif defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace lqp {
namespace detail {

template <class Scalar, int Width>
struct Register {
  using Type [[gnu::vector_size(Width * sizeof(Scalar))]] = Scalar;
};
template <class Scalar>
struct Register<Scalar, 1> {
  using Type = Scalar;
};

#if defined(__AVX__)
inline constexpr int register_bytes = 32;
#else
inline constexpr int register_bytes = 16;
#endif

template <class Scalar>
inline constexpr int pack_width = std::is_same_v<Scalar, long double>
                                      ? 1
                                      : register_bytes / static_cast<int>(sizeof(Scalar));

/// Virtual functions are instantiated last, so this error comes without a long template backtrace.
template <class Bool>
struct NoTruthValue {
  virtual bool raise() {
    static_assert(sizeof(Bool) == 0,
                  "lqp: a formula branches on a comparison of packs, which has no single truth "
                  "value. Write select(a < b, c, d) for a < b ? c : d, or use max and min.");
    return false;
  }
};

}  // namespace detail

/// A few neighbouring components in one vector register. Formulas over packs read like formulas
/// over numbers, and mix with them; `select` takes the place of `?:`.
template <class S, int Width>
class Pack {
  using Register = typename detail::Register<S, Width>::Type;

 public:
  using Scalar = S;
  static constexpr int width = Width;

  struct Mask {
    decltype(Register{} < Register{}) bits;
    /// A mask of several lanes has no truth value; converting one gives a helpful compile error.
    template <std::same_as<bool> Bool>
    operator Bool() const {
      if constexpr (Width == 1) {
        return bits;
      } else {
        static detail::NoTruthValue<Bool> complaint;
        return (void(complaint), false);
      }
    }
    /// Bit k is set if lane k is true.
    unsigned lanes() const {
#if defined(__AVX__)
      if constexpr (full_double) return unsigned(_mm256_movemask_pd(__m256d(bits)));
#endif
      if constexpr (Width == 1) {
        return bits ? 1 : 0;
      } else {
        unsigned all = 0;
        for (int lane = 0; lane < Width; ++lane) all |= (bits[lane] != 0 ? 1U : 0U) << lane;
        return all;
      }
    }
    friend Mask operator!(Mask a) { return {!a.bits}; }
    friend Mask operator&&(Mask a, Mask b) { return {a.bits && b.bits}; }
    friend Mask operator||(Mask a, Mask b) { return {a.bits || b.bits}; }
  };

  Pack() = default;
  template <class Number, class = std::enable_if_t<std::is_arithmetic_v<Number>>>
  Pack(Number value) : lanes_(static_cast<S>(value) - Register{}) {}

  static Pack load(const S* from) {
    Pack loaded;
    std::memcpy(&loaded.lanes_, from, sizeof(Register));
    return loaded;
  }
  void store(S* to) const {
    // A store through the scalar type lets the compiler keep pointers and sizes in registers.
    using Unaligned [[gnu::aligned(alignof(S))]] = Register;
    *reinterpret_cast<Unaligned*>(to) = lanes_;
  }

  S operator[]([[maybe_unused]] int lane) const {
    if constexpr (Width == 1) {
      return lanes_;
    } else {
      return lanes_[lane];
    }
  }

  static Pack of(const std::array<S, Width>& values) {
    return [&]<std::size_t... Lane>(std::index_sequence<Lane...>) {
      return wrap(Register{values[Lane]...});
    }
    (std::make_index_sequence<Width>{});
  }

  /// The pack whose lane k is `value(k)`.
  template <class Function>
  static Pack generate(Function value) {
    S lanes[Width];
    for (int lane = 0; lane < Width; ++lane) lanes[lane] = static_cast<S>(value(lane));
    return load(lanes);
  }

  friend Pack operator+(Pack a, Pack b) { return wrap(a.lanes_ + b.lanes_); }
  friend Pack operator-(Pack a, Pack b) { return wrap(a.lanes_ - b.lanes_); }
  friend Pack operator*(Pack a, Pack b) { return wrap(a.lanes_ * b.lanes_); }
  friend Pack operator/(Pack a, Pack b) { return wrap(a.lanes_ / b.lanes_); }
  friend Pack operator-(Pack a) { return wrap(-a.lanes_); }
  friend Mask operator<(Pack a, Pack b) { return {a.lanes_ < b.lanes_}; }
  friend Mask operator<=(Pack a, Pack b) { return {a.lanes_ <= b.lanes_}; }
  friend Mask operator==(Pack a, Pack b) { return {a.lanes_ == b.lanes_}; }
  friend Mask operator!=(Pack a, Pack b) { return {a.lanes_ != b.lanes_}; }
  friend Mask operator>(Pack a, Pack b) { return b < a; }
  friend Mask operator>=(Pack a, Pack b) { return b <= a; }

  friend Pack select(Mask mask, Pack a, Pack b) { return wrap(mask.bits ? a.lanes_ : b.lanes_); }
  /// Like std::min and std::max, these pass on a NaN in `a`.
  friend Pack min(Pack a, Pack b) { return a.lesser(b); }
  friend Pack max(Pack a, Pack b) { return a.greater(b); }
  friend Pack abs(Pack a) { return max(a, -a); }
  friend Pack sqrt(Pack a) { return a.root(); }
  friend Pack exp(Pack a) {
    return generate([a](int lane) { return std::exp(a[lane]); });
  }
  friend Pack pow(Pack a, Pack b) {
    return generate([a, b](int lane) { return std::pow(a[lane], b[lane]); });
  }
  friend Pack log(Pack a) {
    return generate([a](int lane) { return std::log(a[lane]); });
  }

 private:
  static constexpr bool full_double =
      std::is_same_v<S, double> && sizeof(Register) == detail::register_bytes;

  static Pack wrap(Register lanes) {
    Pack wrapped;
    wrapped.lanes_ = lanes;
    return wrapped;
  }

  // Compilers spend two or more instructions on the portable forms of these three. NEON's own
  // minimum and maximum treat a NaN in `b` and the sign of zero differently, so there they compare
  // and select.
  Pack lesser(Pack b) const {
#if defined(__AVX__)
    if constexpr (full_double) return wrap(_mm256_min_pd(b.lanes_, lanes_));
#elif defined(__SSE2__)
    if constexpr (full_double) return wrap(_mm_min_pd(b.lanes_, lanes_));
#endif
    return wrap(b.lanes_ < lanes_ ? b.lanes_ : lanes_);
  }
  Pack greater(Pack b) const {
#if defined(__AVX__)
    if constexpr (full_double) return wrap(_mm256_max_pd(b.lanes_, lanes_));
#elif defined(__SSE2__)
    if constexpr (full_double) return wrap(_mm_max_pd(b.lanes_, lanes_));
#endif
    return wrap(lanes_ < b.lanes_ ? b.lanes_ : lanes_);
  }
  Pack root() const {
#if defined(__AVX__)
    if constexpr (full_double) return wrap(_mm256_sqrt_pd(lanes_));
#elif defined(__SSE2__)
    if constexpr (full_double) return wrap(_mm_sqrt_pd(lanes_));
#elif defined(__aarch64__)
    if constexpr (full_double) return wrap(vsqrtq_f64(lanes_));
    if constexpr (std::is_same_v<S, float> && Width == 4) return wrap(vsqrtq_f32(lanes_));
#endif
    return generate([this](int lane) { return std::sqrt((*this)[lane]); });
  }

  Register lanes_;
};

namespace detail {

// Here the names find the friends of `Pack`, and not those of std.
auto min_of(auto a, auto b) { return min(a, b); }
auto max_of(auto a, auto b) { return max(a, b); }
auto pow_of(auto a, auto b) { return pow(a, b); }

}  // namespace detail

}  // namespace lqp

// Overloads for std::min, std::max and std::pow on packs, which would otherwise give long errors.
namespace std {

#define LQP_BINARY_ON_PACKS(name)                                                        \
  template <class S, int Width>                                                          \
  lqp::Pack<S, Width> name(const lqp::Pack<S, Width>& a, const lqp::Pack<S, Width>& b) { \
    return lqp::detail::name##_of(a, b);                                                 \
  }                                                                                      \
  template <class S, int Width>                                                          \
  lqp::Pack<S, Width> name(const lqp::Pack<S, Width>& a, type_identity_t<S> b) {         \
    return lqp::detail::name##_of(a, b);                                                 \
  }                                                                                      \
  template <class S, int Width>                                                          \
  lqp::Pack<S, Width> name(type_identity_t<S> a, const lqp::Pack<S, Width>& b) {         \
    return lqp::detail::name##_of(a, b);                                                 \
  }
LQP_BINARY_ON_PACKS(min)
LQP_BINARY_ON_PACKS(max)
LQP_BINARY_ON_PACKS(pow)
#undef LQP_BINARY_ON_PACKS

}  // namespace std
