//go:build adprof_vendor

package ad

// No build has this file. It makes go mod vendor copy the packages that only generated code imports, before there is any.
import (
	_ "github.com/adprof/adprof/runtime/gen"
	_ "github.com/adprof/adprof/runtime/stalecheck"
)
