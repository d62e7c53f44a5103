# The linter is installed in bin/, so that it stays out of go.mod.
LINT_VERSION := v2.15.0
LINT := bin/golangci-lint-$(LINT_VERSION)

.PHONY: build dist bench demo experiments test architectures races fuzz crossed lint lint-mpi

build:
	go build -o bin/adprof ./cmd/adprof

dist:
	for os in linux darwin windows; do for arch in amd64 arm64; do \
		CGO_ENABLED=0 GOOS=$$os GOARCH=$$arch go build -trimpath -o bin/dist/adprof-$$os-$$arch/ ./cmd/adprof || exit 1; \
	done; done

demo: build
	@go run ./tools/demo bin/adprof

bench: build
	go run ./tools/bench bin/adprof
	go run ./tools/bench/scale bin/adprof

# It rewrites docs/results, and needs an idle machine. STUDIES names some of them.
experiments: build
	go run ./tools/experiments bin/adprof $(STUDIES)

# Without -short, the tests that build programs try more schedules, and take twice as long. They build in folders
# with stable names, so Go's cache serves every program for which neither the generated code nor the runtime has changed.
# The compiler and the linker run briefly, and are quicker with less collecting.
test:
	GOGC=400 go test -short -vet=off -timeout 20m ./...

# A sample of the cases with GOAMD64=v3, and on arm64 and arm under qemu-user.
architectures:
	go test ./internal/diff/casetest -timeout 30m -run OtherArchitectures -v

# Gradients of programs with goroutines, under the race detector: the hand-written ones, and RACING random ones of each kind.
RACING ?= 2
races:
	go test -race ./runtime/internal/turns ./runtime/internal/shadow
	go test ./internal/diff/casetest -short -timeout 1h -run RaceDetector -racing $(RACING) $(RACE_FLAGS)

# The random tests, at length and from a new seed.
SEED := $(or $(SEED),$(shell date +%s))
fuzz:
	go test -timeout 1h ./...
	go test ./instrument ./internal/diff/casetest -timeout 2h -run Random -programs 60 -seed $(SEED)
	$(MAKE) crossed SEED=$(SEED)
	$(MAKE) races RACING=30 RACE_FLAGS="-short=false -seed $(SEED)"
	go test ./directives -fuzz Parse -fuzztime 30s
	go test ./internal/diff/head -fuzz ParseSpec -fuzztime 30s
	go test ./internal/source/schedule -fuzz Names -fuzztime 30s
	go test ./internal/source/schedule -fuzz Settings -fuzztime 30s
	go test ./internal/source/external -fuzz Specs -fuzztime 30s
	go test ./internal/source/gosource -fuzz Require -fuzztime 30s
	go test ./runtime/profile -fuzz Read -fuzztime 30s
	go test ./internal/tune -run '^$$' -fuzz Budget -fuzztime 30s
	go test ./internal/size -fuzz Times -fuzztime 30s
	go test ./internal/tune -timeout 2h -problems 9000

# Random programs in which the features meet: first a check that a sample of them is valid, and then adprof on them all.
PROGRAMS ?= 500
crossed:
	go test ./internal/testkit/randprog -programs 50 -seed $(SEED)
	go test ./internal/diff/casetest -timeout 2h -run Crossed -programs $(PROGRAMS) -seed $(SEED) -v

lint: $(LINT)
	@unformatted=$$(gofmt -l $$(go list -f '{{.Dir}}/*.go' ./...)); test -z "$$unformatted" || { echo "run gofmt on: $$unformatted"; exit 1; }
	go vet ./...
	$(LINT) run

# The code behind the tag mpi, which needs Open MPI's headers.
lint-mpi: $(LINT)
	go vet -tags mpi ./examples/mpi
	$(LINT) run --build-tags mpi ./examples/mpi

# Optimizing the linter would take longer than it saves.
$(LINT):
	GOBIN=$(CURDIR)/bin go install -gcflags='all=-N -l -dwarf=false' -gcflags=std= -ldflags='-s -w' \
		github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@
