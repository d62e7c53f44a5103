// Package compat tests that what release 39c0e4e gave its users keeps working. It has no code but its tests.
//
// testdata/release is a module as that release left it, after
//
//	adprof instrument
//	ADPROF_OUT=profile.json go run .
//	adprof nocheckpoint 'hand.Gradient/step#2'
//
// and testdata/api.txtar has the names that it exported. Neither is ever to be generated again.
package compat
