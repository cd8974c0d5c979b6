// CUDA's keywords and built-in functions, for g++. Like NVRTC, it brings in no standard header.
#pragma once

#include "runtime.h"

#define __global__
#define __device__
#define __host__
#define __constant__
#ifdef STANDIN_COUNT_LANES
// Lanes in different calls of a function must not seem to run it together. Other builds are quicker without.
#define __forceinline__ __attribute__((always_inline))
#elif defined(STANDIN_INLINE)
#define __forceinline__ inline
#else
#define __forceinline__
#endif
#define __noinline__ __attribute__((noinline))
#define __launch_bounds__(...)
#define __align__(bytes) __attribute__((aligned(bytes)))
// Blocks run one at a time, so one copy serves them all. Its own section lets the scheduler fill it with garbage.
#define __shared__ static __attribute__((section("standin_shared")))

using size_t = decltype(sizeof 0);
constexpr int warpSize = standin::WARP_SIZE;

extern "C" int printf(const char*, ...);

namespace standin {

template <class T>
inline Bits to_bits(T value) {
    static_assert(sizeof value <= sizeof(Bits));
    Bits bits = 0;
    __builtin_memcpy(&bits, &value, sizeof value);
    return bits;
}

template <class T>
inline T shuffle(Intrinsic intrinsic, unsigned mask, int line, T value, unsigned operand, int width) {
    const Bits bits = meet_warp(intrinsic, mask, line, to_bits(value), operand, width);
    __builtin_memcpy(&value, &bits, sizeof value);
    return value;
}

template <class T, class Update>
inline T update_atomically(T* address, Update update) {
    T old, replacement;
    __atomic_load(address, &old, __ATOMIC_RELAXED);
    do {
        replacement = update(old);
    } while (!__atomic_compare_exchange(address, &old, &replacement, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED));
    return old;
}

// Keeps an argument out of template deduction, so that it converts as it does for CUDA's overloads.
template <class T>
using Converted = decltype(T());

}  // namespace standin

// A default argument is evaluated at the call, which tells the scheduler where each lane is waiting.
#define STANDIN_LINE int line = __builtin_LINE()

inline void __syncthreads(STANDIN_LINE) { standin::meet_block(line); }
inline void __syncwarp(unsigned mask = ~0u, STANDIN_LINE) { standin::meet_warp(standin::Intrinsic::sync, mask, line); }

#define STANDIN_VOTE(Result, name, intrinsic)                                            \
    inline Result name(unsigned mask, int predicate, STANDIN_LINE) {                     \
        return standin::meet_warp(standin::Intrinsic::intrinsic, mask, line, predicate); \
    }
STANDIN_VOTE(unsigned, __ballot_sync, ballot)
STANDIN_VOTE(int, __any_sync, any)
STANDIN_VOTE(int, __all_sync, all)

template <class T>
inline unsigned __match_any_sync(unsigned mask, T value, STANDIN_LINE) {
    return standin::meet_warp(standin::Intrinsic::match_any, mask, line, standin::to_bits(+value));
}

// The unary plus promotes narrow integers, as CUDA's overloads do.
#define STANDIN_SHUFFLE(name, intrinsic)                                                             \
    template <class T>                                                                               \
    inline auto name(unsigned mask, T value, unsigned operand, int width = warpSize, STANDIN_LINE) { \
        return standin::shuffle(standin::Intrinsic::intrinsic, mask, line, +value, operand, width);  \
    }
STANDIN_SHUFFLE(__shfl_sync, shuffle)
STANDIN_SHUFFLE(__shfl_up_sync, shuffle_up)
STANDIN_SHUFFLE(__shfl_down_sync, shuffle_down)
STANDIN_SHUFFLE(__shfl_xor_sync, shuffle_xor)

inline int __popc(unsigned x) { return __builtin_popcount(x); }
inline int __popcll(unsigned long long x) { return __builtin_popcountll(x); }
inline int __ffs(int x) { return __builtin_ffs(x); }
inline int __ffsll(long long x) { return __builtin_ffsll(x); }
inline int __clz(int x) { return x ? __builtin_clz(x) : 32; }
inline int __clzll(long long x) { return x ? __builtin_clzll(x) : 64; }
inline unsigned __brev(unsigned x) {
    unsigned reversed = 0;
    for (int bit = 0; bit < 32; ++bit) reversed |= (x >> bit & 1) << (31 - bit);
    return reversed;
}
inline unsigned __umulhi(unsigned a, unsigned b) { return static_cast<unsigned long long>(a) * b >> 32; }
inline unsigned long long __umul64hi(unsigned long long a, unsigned long long b) {
    return static_cast<unsigned __int128>(a) * b >> 64;
}

template <class T>
inline T __ldg(const T* address) {
    return *address;
}

template <class A, class B>
inline auto min(A a, B b) -> decltype(a + b) {
    return b < a ? b : a;
}
template <class A, class B>
inline auto max(A a, B b) -> decltype(a + b) {
    return a < b ? b : a;
}
template <class T>
inline auto abs(T x) -> decltype(+x) {
    return x < 0 ? -x : x;
}
inline long long llabs(long long x) { return abs(x); }
inline double sqrt(double x) { return __builtin_sqrt(x); }
inline float sqrt(float x) { return __builtin_sqrtf(x); }
inline float sqrtf(float x) { return __builtin_sqrtf(x); }

// Relaxed, as on the device: an atomic orders no other access.
#define STANDIN_ATOMIC(name, builtin)                        \
    template <class T>                                       \
    inline T name(T* address, standin::Converted<T> value) { \
        return builtin(address, value, __ATOMIC_RELAXED);    \
    }
STANDIN_ATOMIC(atomicAdd, __atomic_fetch_add)
STANDIN_ATOMIC(atomicSub, __atomic_fetch_sub)
STANDIN_ATOMIC(atomicAnd, __atomic_fetch_and)
STANDIN_ATOMIC(atomicOr, __atomic_fetch_or)
STANDIN_ATOMIC(atomicXor, __atomic_fetch_xor)
STANDIN_ATOMIC(atomicExch, __atomic_exchange_n)

template <class T>
inline T atomicMin(T* address, standin::Converted<T> value) {
    return standin::update_atomically(address, [=](T old) { return min(old, value); });
}
template <class T>
inline T atomicMax(T* address, standin::Converted<T> value) {
    return standin::update_atomically(address, [=](T old) { return max(old, value); });
}
template <class T>
inline T atomicCAS(T* address, standin::Converted<T> expected, standin::Converted<T> value) {
    __atomic_compare_exchange_n(address, &expected, value, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
    return expected;
}
