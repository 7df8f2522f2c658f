#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <type_traits>

#if defined(__AVX__)
#include <immintrin.h>
#elif defined(__SSE2__)
#include <emmintrin.h>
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

  // Compilers spend two or more instructions on the portable forms of these three.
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
#endif
    return generate([this](int lane) { return std::sqrt((*this)[lane]); });
  }

  Register lanes_;
};

}  // namespace lqp
