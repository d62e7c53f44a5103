version: "2"
linters:
  default: standard
  enable: [errorlint, gocritic, nilerr, nolintlint, revive, unconvert, unparam, usetesting]
  settings:
    errcheck:
      # Messages to the terminal, and cleaning up after reading, have no one to report to.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln, (*os.File).Close, os.RemoveAll]
  exclusions:
    rules:
      # Generated sweeps are not linted, but their //line comments pass these findings off as the primal's.
      - path: ^examples/
        text: commentFormatting|ST1006|appendAssign|QF1008|QF1011|SA4006
      - path: ^examples/
        linters: [unconvert, unparam]
      # A stand-in has the name and the meaning of a library's function, and it is that library's code which calls it.
      - path: ^internal/libraries/(f64|floats|iter|maps|mat|slices)/
        text: should have comment|is unused|dot-imports|ST1001
      # This is in the code that cgo writes for a call with pointers.
      - path: ^examples/mpi/
        text: dupSubExpr
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
