# Covers both modules. Each linter here finds faults or keeps the code current;
# none asks for ceremony.
version: "2"

run:
  relative-path-mode: cfg

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

linters:
  default: standard
  enable:
    - asasalint
    - bidichk
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - exptostd
    - gocheckcompilerdirectives
    - gocritic
    - intrange
    - makezero
    - mirror
    - misspell
    - modernize
    - nilnesserr
    - nolintlint
    - nosprintfhostport
    - reassign
    - revive
    - sloglint
    - unconvert
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    # The rooms of docs/architecture.md, from the top. Each of the first rules names
    # who may import a room: the room itself, those above it, and tests. So a new
    # package starts at the bottom. tools/checks shows that every rule can fail.
    depguard:
      rules:
        only-tests-import-test-helpers:
          files: [$all, "!$test", &helpers "!${config-path}/**test/*.go", &testenv "!${config-path}/{internal/testenv,test}/**"]
          deny: [{pkg: cbgw/internal/testenv}, {pkg: cbgw/internal/wire/ie/ietest}]
        down-to-cli:
          files: [$all, "!$test", *helpers, *testenv, &cli "!${config-path}/{cmd,internal/cli}/**"]
          deny: [{pkg: cbgw/internal/cli}]
        down-to-node:
          files: [$all, "!$test", *helpers, *testenv, *cli, &node "!${config-path}/internal/node/**"]
          deny: [{pkg: cbgw/internal/node}]
        down-to-api:
          files: [$all, "!$test", *helpers, *testenv, *cli, *node, &api "!${config-path}/{internal/api,internal/cbc,internal/emulator}/**"]
          deny: [{pkg: cbgw/internal/api}, {pkg: cbgw/internal/cbc}, {pkg: cbgw/internal/emulator}]
        down-to-gateway:
          files: [$all, "!$test", *helpers, *testenv, *cli, *node, *api, &gateway "!${config-path}/internal/gateway/**"]
          deny: [{pkg: cbgw/internal/gateway}]
        down-to-history:
          files: [$all, "!$test", *helpers, *testenv, *cli, *node, *api, *gateway, &history "!${config-path}/{persistence,internal/coverage}/**"]
          deny: [{pkg: cbgw/persistence}, {pkg: cbgw/internal/coverage}]
        down-to-queue:
          files: [$all, "!$test", *helpers, *testenv, *cli, *node, *api, *gateway, *history, &queue "!${config-path}/{queue,internal/request}/**"]
          deny: [{pkg: cbgw/queue}, {pkg: cbgw/internal/request}]
        down-to-ledger:
          files: [$all, "!$test", *helpers, *testenv, *cli, *node, *api, *gateway, *history, *queue, &ledger "!${config-path}/internal/ledger/**"]
          deny: [{pkg: cbgw/internal/ledger}]
        down-to-translate:
          files: [$all, "!$test", *helpers, *testenv, *cli, *node, *api, *gateway, *history, *queue, *ledger, &translate "!${config-path}/{translate,internal/proxy}/**"]
          deny: [{pkg: cbgw/translate}, {pkg: cbgw/internal/proxy}]
        down-to-codecs:
          files: [$all, "!$test", *helpers, *testenv, *cli, *node, *api, *gateway, *history, *queue, *ledger, *translate, &codecs "!${config-path}/{sbcap,s1ap,ngap,rrc}/**"]
          deny: [{pkg: cbgw/sbcap}, {pkg: cbgw/s1ap}, {pkg: cbgw/ngap}, {pkg: cbgw/rrc}]
        coverage-is-above-persistence:
          files: ["${config-path}/persistence/**", "!$test"]
          deny: [{pkg: cbgw/internal/coverage}]
        the-writer-is-above-the-tables:
          files: ["${config-path}/persistence/**", "!$test", "!${config-path}/persistence/project/**"]
          deny: [{pkg: cbgw/persistence/project}]
        ranside-stands-apart:
          files: ["${config-path}/internal/gateway/*/**", "!$test", *helpers, "!${config-path}/internal/gateway/ranside/**"]
          deny: [{pkg: cbgw/internal/gateway/ranside}]
        cbcside-stands-apart:
          files: ["${config-path}/internal/gateway/*/**", "!$test", *helpers, "!${config-path}/internal/gateway/cbcside/**"]
          deny: [{pkg: cbgw/internal/gateway/cbcside}]
        only-adapters-know-a-protocol:
          files: ["${config-path}/internal/gateway/ranside/**", "!$test", *helpers, "!${config-path}/internal/gateway/ranside/{s1,ng}/**"]
          deny:
            - {pkg: cbgw/sbcap}
            - {pkg: cbgw/s1ap}
            - {pkg: cbgw/ngap}
            - {pkg: cbgw/rrc}
            - {pkg: cbgw/translate}
            - {pkg: cbgw/internal/wire/ie}
            - {pkg: cbgw/internal/wire/per}
            - {pkg: cbgw/internal/gateway/ranside/s1$}
            - {pkg: cbgw/internal/gateway/ranside/ng$}
        the-ledger-is-pure:
          files: ["${config-path}/internal/ledger/**", "!$test", *helpers]
          list-mode: strict
          allow: [bytes, cmp, container/, errors, fmt, iter, maps, math, slices, sort, strconv, strings, time, github.com/google/uuid,
            cbgw/cbs, cbgw/optional, cbgw/ran, cbgw/internal/each, cbgw/internal/ledger, cbgw/internal/limits]
    errcheck:
      exclude-functions:
        - (github.com/jackc/pgx/v5.Tx).Rollback # deferred, and a no-op after Commit
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: context-as-argument
          arguments: [{ allowTypesBefore: "*testing.T,*testing.B,testing.TB" }]
        - name: context-keys-type
        - name: dot-imports
        - name: error-return
        - name: error-strings
        - name: errorf
        - name: exported
          arguments: [disableStutteringCheck]
        - name: increment-decrement
        - name: indent-error-flow
        - name: package-comments
        - name: range
        - name: receiver-naming
        - name: superfluous-else
        - name: time-naming
        - name: unreachable-code
        - name: var-declaration
    sloglint:
      no-mixed-args: false
      key-naming-case: snake
  exclusions:
    presets:
      - std-error-handling # Close, Flush and printing
    rules:
      # The root packages are the public API, and all of that is documented.
      - path: ^(internal|cmd|test|tools|deploy)/
        linters: [revive]
        text: "^exported:"

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes: [cbgw]
