// Floats and doubles. Integer division needs them too: it starts from a float's reciprocal.
#pragma once
#include <bit>
#include <cfenv>
#include <cmath>

#include "integer.h"

// The host rounds as the instruction says for as long as this lives.
struct Rounding {
    int mode;

    explicit Rounding(const Instruction& in)
        : mode(in.has(M_RP | M_CEIL)    ? FE_UPWARD
               : in.has(M_RM | M_FLOOR) ? FE_DOWNWARD
               : in.has(M_RZ | M_TRUNC) ? FE_TOWARDZERO
                                        : FE_TONEAREST) {
        if (mode != FE_TONEAREST) std::fesetround(mode);
    }
    ~Rounding() {
        if (mode != FE_TONEAREST) std::fesetround(FE_TONEAREST);
    }
};

template <class Real> Real flushed(const Instruction& in, Real value) {
    return in.has(M_FTZ) && std::fpclassify(value) == FP_SUBNORMAL ? std::copysign(Real(0), value) : value;
}

// An immediate double is given by its upper half.
template <class Real> PerLane<Real> read_real(const Warp& warp, const Instruction& in, int source) {
    const Operand& operand = in.sources[source];
    PerLane<Real> values;
    if constexpr (sizeof(Real) == 4) values = std::bit_cast<PerLane<Real>>(warp.read(operand));
    else if (operand.kind == Kind::IMMEDIATE) values.fill(std::bit_cast<Real>(operand.value << 32));
    else values = std::bit_cast<PerLane<Real>>(warp.read_long(operand));
    for (Real& value : values) {
        value = flushed(in, operand.absolute ? std::abs(value) : value);
        if (operand.negated) value = -value;
    }
    return values;
}

template <class Real, class Function> void write_real(Warp& warp, const Instruction& in, Function function) {
    Rounding rounding(in);
    PerLane<Real> values = each_lane<Real>([&](int lane) { return flushed(in, Real(function(lane))); });
    if constexpr (sizeof(Real) == 4) warp.write(in.result, std::bit_cast<Words>(values));
    else warp.write_long(in.result, std::bit_cast<Longs>(values));
}

template <class Real> void add_real(Warp& warp, const Instruction& in) {
    auto a = read_real<Real>(warp, in, 0), b = read_real<Real>(warp, in, 1);
    write_real<Real>(warp, in, [&](int lane) { return a[lane] + b[lane]; });
}

template <class Real> void multiply_real(Warp& warp, const Instruction& in) {
    auto a = read_real<Real>(warp, in, 0), b = read_real<Real>(warp, in, 1);
    write_real<Real>(warp, in, [&](int lane) { return a[lane] * b[lane]; });
}

template <class Real> void multiply_add_real(Warp& warp, const Instruction& in) {
    auto a = read_real<Real>(warp, in, 0), b = read_real<Real>(warp, in, 1), c = read_real<Real>(warp, in, 2);
    write_real<Real>(warp, in, [&](int lane) { return std::fma(a[lane], b[lane], c[lane]); });
}

// MIN and MAX tell whether the first is the one to keep, and whether neither is a number.
template <class Real> void compare_real(Warp& warp, const Instruction& in) {
    auto a = read_real<Real>(warp, in, 0), b = read_real<Real>(warp, in, 1);
    auto ordered = [&](int orders) {
        return lanes_where([&](int lane) {
            return bool(orders & (a[lane] < b[lane]    ? LESS
                                  : a[lane] == b[lane] ? EQUAL
                                  : a[lane] > b[lane]  ? GREATER
                                                       : UNORDERED));
        });
    };
    if (!in.has(M_MIN | M_MAX)) return set_joined(warp, in, ordered(in.comparison));
    Mask a_is_nan = lanes_where([&](int lane) { return std::isnan(a[lane]); });
    Mask b_is_nan = lanes_where([&](int lane) { return std::isnan(b[lane]); });
    warp.set(in.result_predicates[0], ordered(in.has(M_MIN) ? LESS : GREATER) | (b_is_nan & ~a_is_nan));
    warp.set(in.result_predicates[1], a_is_nan & b_is_nan);
}

inline void choose_float(Warp& warp, const Instruction& in) {
    auto bits = [&](int source) { return std::bit_cast<Words>(read_real<float>(warp, in, source)); };
    warp.write(in.result, chosen(warp.test(in.source_predicates[0]), bits(0), bits(1)));
}

inline void minimum_or_maximum_float(Warp& warp, const Instruction& in) {
    auto a = read_real<float>(warp, in, 0), b = read_real<float>(warp, in, 1);
    Mask least = warp.test(in.source_predicates[0]);
    write_real<float>(warp, in, [&](int lane) {
        return has_lane(least, lane) ? std::fmin(a[lane], b[lane]) : std::fmax(a[lane], b[lane]);
    });
}

// Whether a division must take its careful path. That path is always right, so this errs towards it.
inline void check_division(Warp& warp, const Instruction& in) {
    auto a = read_real<float>(warp, in, 0), b = read_real<float>(warp, in, 1);
    auto is_moderate = [](float value) { return std::abs(value) > 0x1p-60f && std::abs(value) < 0x1p60f; };
    warp.set(in.result_predicates[0],
             lanes_where([&](int lane) { return !is_moderate(a[lane]) || !is_moderate(b[lane]); }));
}

// A GPU's last bit may differ. The compiler's sequences for division and square roots correct for that.
inline void estimate(Warp& warp, const Instruction& in) {
    auto estimated = [&](double value) {
        return in.has(M_SQRT) ? std::sqrt(value) : 1 / (in.has(M_RSQ | M_RSQ64H) ? std::sqrt(value) : value);
    };
    if (in.has(M_RCP64H | M_RSQ64H)) {
        Words upper = warp.read(in.sources[0]);
        return warp.write(in.result, each_lane([&](int lane) {
                              double value = std::bit_cast<double>(u64(upper[lane]) << 32);
                              if (in.sources[0].absolute) value = std::abs(value);
                              return std::bit_cast<u64>(estimated(in.sources[0].negated ? -value : value)) >> 32;
                          }));
    }
    auto a = read_real<float>(warp, in, 0);
    write_real<float>(warp, in, [&](int lane) { return estimated(a[lane]); });
}

inline PerLane<double> read_as_double(const Warp& warp, const Instruction& in) {
    if (in.source_type.bits == 64) return read_real<double>(warp, in, 0);
    auto values = read_real<float>(warp, in, 0);
    return each_lane<double>([&](int lane) { return values[lane]; });
}

template <class Function> void write_converted(Warp& warp, const Instruction& in, Function function) {
    if (in.type.bits == 64) write_real<double>(warp, in, function);
    else write_real<float>(warp, in, function);
}

inline void real_to_real(Warp& warp, const Instruction& in) {
    auto values = read_as_double(warp, in);
    write_converted(warp, in, [&](int lane) { return values[lane]; });
}

inline void round_real(Warp& warp, const Instruction& in) {
    auto values = read_as_double(warp, in);
    write_converted(warp, in, [&](int lane) { return std::nearbyint(values[lane]); });
}

inline void integer_to_real(Warp& warp, const Instruction& in) {
    const Operand& source = in.sources[0];
    Words low = warp.read(source), high = in.source_type.bits == 64 ? warp.read(source, 1) : Words{};
    auto value = [&](int lane) {
        return extended((u64(high[lane]) << 32 | low[lane]) >> source.shift, in.source_type);
    };
    if (in.source_type.is_signed) write_converted(warp, in, [&](int lane) { return i64(value(lane)); });
    else write_converted(warp, in, value);
}

// Values beyond the type's range become its ends.
inline void real_to_integer(Warp& warp, const Instruction& in) {
    auto values = read_as_double(warp, in);
    u64 most = ~u64(0) >> (64 - in.type.bits + in.type.is_signed), least = in.type.is_signed ? ~most : 0;
    double beyond = std::ldexp(1.0, in.type.bits - in.type.is_signed);
    Rounding rounding(in);
    Longs integers = each_lane<u64>([&](int lane) -> u64 {
        double whole = std::nearbyint(values[lane]);
        if (std::isnan(whole))
            return in.type.bits == 64 || in.source_type.bits == 64 ? u64(1) << (in.type.bits - 1) : 0;
        return whole >= beyond ? most : whole >= 0 ? u64(whole) : whole <= double(i64(least)) ? least : u64(i64(whole));
    });
    if (in.type.bits == 64) warp.write_long(in.result, integers);
    else warp.write(in.result, each_lane([&](int lane) { return integers[lane]; }));
}
