//go:build !purego

#include "textflag.h"

// The predicate of VCMPPD for "not equal", which a NaN also is.
#define DIFFERS $4

// func axpy(y, x *float64, a float64, n int)
TEXT ·axpy(SB), NOSPLIT, $0-32
	MOVQ         y+0(FP), DI
	MOVQ         x+8(FP), SI
	VBROADCASTSD a+16(FP), Y0
	MOVQ         n+24(FP), CX
	VXORPD       Y1, Y1, Y1

#define AXPY(at) \
	VMOVUPD at(SI), Y2;          \
	VCMPPD  DIFFERS, Y1, Y2, Y3; \
	VMULPD  Y0, Y2, Y2;          \
	VANDPD  Y3, Y2, Y2;          \
	VADDPD  at(DI), Y2, Y2;      \
	VMOVUPD Y2, at(DI)

loop:
	AXPY(0)
	AXPY(32)
	ADDQ $64, SI
	ADDQ $64, DI
	SUBQ $8, CX
	JNE  loop
	VZEROUPPER
	RET

// func dot(x, y *float64, sums *[lanes]float64, n int)
TEXT ·dot(SB), NOSPLIT, $0-32
	MOVQ   x+0(FP), SI
	MOVQ   y+8(FP), DI
	MOVQ   sums+16(FP), AX
	MOVQ   n+24(FP), CX
	VXORPD Y0, Y0, Y0
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7

#define DOT(at, sum) \
	VMOVUPD at(SI), Y1;          \
	VMOVUPD at(DI), Y2;          \
	VCMPPD  DIFFERS, Y0, Y1, Y3; \
	VCMPPD  DIFFERS, Y0, Y2, Y4; \
	VMULPD  Y1, Y2, Y2;          \
	VANDPD  Y3, Y4, Y4;          \
	VANDPD  Y4, Y2, Y2;          \
	VADDPD  Y2, sum, sum

loop:
	DOT(0, Y6)
	DOT(32, Y7)
	ADDQ    $64, SI
	ADDQ    $64, DI
	SUBQ    $8, CX
	JNE     loop
	VMOVUPD Y6, (AX)
	VMOVUPD Y7, 32(AX)
	VZEROUPPER
	RET

// func supported() bool
TEXT ·supported(SB), NOSPLIT, $0-1
	MOVB $0, ret+0(FP)

	// The processor must have AVX (bit 28), and XGETBV (bit 27) must say that the system saves its registers.
	MOVL  $1, AX
	CPUID
	ANDL  $(3<<27), CX
	CMPL  CX, $(3<<27)
	JNE   done
	XORL  CX, CX
	XGETBV
	ANDL  $6, AX
	CMPL  AX, $6
	SETEQ ret+0(FP)

done:
	RET
