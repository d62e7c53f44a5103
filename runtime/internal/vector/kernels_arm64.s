//go:build !purego

#include "textflag.h"

// Older assemblers lack these instructions on two doubles. The operands are the numbers of registers, with the result last.
#define FMUL2(m, n, d) WORD $(0x6e60dc00 | (m)<<16 | (n)<<5 | (d))
#define FADD2(m, n, d) WORD $(0x4e60d400 | (m)<<16 | (n)<<5 | (d))
#define ISZERO2(n, d)  WORD $(0x4ee0d800 | (n)<<5 | (d))
#define ANDNOT(m, n, d) WORD $(0x4e601c00 | (m)<<16 | (n)<<5 | (d))

// func axpy(y, x *float64, a float64, n int)
TEXT ·axpy(SB), NOSPLIT, $0-32
	MOVD y+0(FP), R0
	MOVD x+8(FP), R1
	MOVD a+16(FP), R2
	MOVD n+24(FP), R3
	VDUP R2, V16.D2

#define AXPY(x, y) \
	ISZERO2(x, 17);   \
	FMUL2(16, x, x);  \
	ANDNOT(17, x, x); \
	FADD2(x, y, y)

loop:
	VLD1.P 64(R1), [V0.D2, V1.D2, V2.D2, V3.D2]
	VLD1   (R0), [V4.D2, V5.D2, V6.D2, V7.D2]
	AXPY(0, 4)
	AXPY(1, 5)
	AXPY(2, 6)
	AXPY(3, 7)
	VST1.P [V4.D2, V5.D2, V6.D2, V7.D2], 64(R0)
	SUBS   $8, R3
	BNE    loop
	RET

// func dot(x, y *float64, sums *[lanes]float64, n int)
TEXT ·dot(SB), NOSPLIT, $0-32
	MOVD x+0(FP), R0
	MOVD y+8(FP), R1
	MOVD sums+16(FP), R2
	MOVD n+24(FP), R3
	VEOR V20.B16, V20.B16, V20.B16
	VEOR V21.B16, V21.B16, V21.B16
	VEOR V22.B16, V22.B16, V22.B16
	VEOR V23.B16, V23.B16, V23.B16

#define DOT(x, y, sum) \
	ISZERO2(x, 16);   \
	ISZERO2(y, 17);   \
	FMUL2(x, y, y);   \
	ANDNOT(16, y, y); \
	ANDNOT(17, y, y); \
	FADD2(y, sum, sum)

loop:
	VLD1.P 64(R0), [V0.D2, V1.D2, V2.D2, V3.D2]
	VLD1.P 64(R1), [V4.D2, V5.D2, V6.D2, V7.D2]
	DOT(0, 4, 20)
	DOT(1, 5, 21)
	DOT(2, 6, 22)
	DOT(3, 7, 23)
	SUBS   $8, R3
	BNE    loop
	VST1   [V20.D2, V21.D2, V22.D2, V23.D2], (R2)
	RET

// func supported() bool
TEXT ·supported(SB), NOSPLIT, $0-1
	MOVD $1, R0
	MOVB R0, ret+0(FP)
	RET
