// Package adprof carries the runtime's source, for adprof init to install.
//
// The command is in cmd/adprof, and the package that adjoints import is runtime.
package adprof

import "embed"

// Runtime holds the runtime's packages, those that they import, and the licence.
//
//go:embed LICENSE runtime internal/binomial internal/digest internal/size
var Runtime embed.FS
