version: "2"

run:
  timeout: 15m

formatters:
  enable: [gofmt, goimports]

issues:
  # Report every finding, not the first few of each kind.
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
    - exhaustive
    - gocheckcompilerdirectives
    - gocritic
    - godox
    - gosec
    - intrange
    - makezero
    - mirror
    - misspell
    - nilnesserr
    - nolintlint
    - nosprintfhostport
    - predeclared
    - reassign
    - revive
    - rowserrcheck
    - unconvert
    - usestdlibvars
    - usetesting
    - wastedassign
    - whitespace

  settings:
    # Which folder may import which. Tests, cmd/, fixtures/ and the simulation may import anything.
    # In lax mode the longest matching prefix decides; "$" ends an exact name.
    depguard:
      rules:
        protocol:
          list-mode: lax
          files: ["${base-path}/protocol/**", "!$test"]
          allow:
            - github.com/bankgate/bankgate/protocol
            - github.com/bankgate/bankgate/internal
          deny:
            - pkg: github.com/bankgate/bankgate/
              desc: protocol imports nothing of ours but internal/
        internal:
          list-mode: lax
          files: ["${base-path}/internal/**", "!$test"]
          allow:
            - github.com/bankgate/bankgate/protocol
            - github.com/bankgate/bankgate/internal
          deny:
            - pkg: github.com/bankgate/bankgate/
              desc: internal/ imports only protocol
        bus:
          list-mode: lax
          files: ["${base-path}/bus/**", "!$test"]
          allow:
            - github.com/bankgate/bankgate/protocol
            - github.com/bankgate/bankgate/internal
            - github.com/bankgate/bankgate/bus
          deny:
            - pkg: github.com/bankgate/bankgate/
              desc: bus imports only protocol
            - pkg: github.com/go-json-experiment
              desc: a service that imports bus must build on every Go, so it gets no experimental module
        conf:
          list-mode: lax
          files: ["${base-path}/conf/**", "!$test"]
          allow:
            - github.com/bankgate/bankgate/protocol
            - github.com/bankgate/bankgate/internal
            - github.com/bankgate/bankgate/conf
          deny:
            - pkg: github.com/bankgate/bankgate/
              desc: conf imports only protocol
        cmb:
          list-mode: lax
          files: ["${base-path}/cmb/**", "!$test"]
          allow:
            - github.com/bankgate/bankgate/protocol
            - github.com/bankgate/bankgate/internal
            - github.com/bankgate/bankgate/bus
            - github.com/bankgate/bankgate/conf
            - github.com/bankgate/bankgate/cmb$
            - github.com/bankgate/bankgate/cmb/
          deny:
            - pkg: github.com/bankgate/bankgate/
              desc: a bank imports only protocol, bus and conf
            - pkg: database/sql
              desc: a connector keeps no records
        cmbc:
          list-mode: lax
          files: ["${base-path}/cmbc/**", "!$test"]
          allow:
            - github.com/bankgate/bankgate/protocol
            - github.com/bankgate/bankgate/internal
            - github.com/bankgate/bankgate/bus
            - github.com/bankgate/bankgate/conf
            - github.com/bankgate/bankgate/cmbc
          deny:
            - pkg: github.com/bankgate/bankgate/
              desc: a bank imports only protocol, bus and conf
            - pkg: database/sql
              desc: a connector keeps no records
        airstar:
          list-mode: lax
          files: ["${base-path}/airstar/**", "!$test"]
          allow:
            - github.com/bankgate/bankgate/protocol
            - github.com/bankgate/bankgate/internal
            - github.com/bankgate/bankgate/bus
            - github.com/bankgate/bankgate/conf
            - github.com/bankgate/bankgate/airstar
          deny:
            - pkg: github.com/bankgate/bankgate/
              desc: a bank imports only protocol, bus and conf
            - pkg: database/sql
              desc: a connector keeps no records
        hsbc:
          list-mode: lax
          files: ["${base-path}/hsbc/**", "!$test"]
          allow:
            - github.com/bankgate/bankgate/protocol
            - github.com/bankgate/bankgate/internal
            - github.com/bankgate/bankgate/bus
            - github.com/bankgate/bankgate/conf
            - github.com/bankgate/bankgate/hsbc
          deny:
            - pkg: github.com/bankgate/bankgate/
              desc: a bank imports only protocol, bus and conf
            - pkg: database/sql
              desc: a connector keeps no records
        hase:
          list-mode: lax
          files: ["${base-path}/hase/**", "!$test"]
          allow:
            - github.com/bankgate/bankgate/protocol
            - github.com/bankgate/bankgate/internal
            - github.com/bankgate/bankgate/bus
            - github.com/bankgate/bankgate/conf
            - github.com/bankgate/bankgate/hase
          deny:
            - pkg: github.com/bankgate/bankgate/
              desc: a bank imports only protocol, bus and conf
            - pkg: database/sql
              desc: a connector keeps no records
        h2h:
          list-mode: lax
          files: ["${base-path}/h2h/**", "!$test"]
          allow:
            - github.com/bankgate/bankgate/protocol
            - github.com/bankgate/bankgate/internal
            - github.com/bankgate/bankgate/bus
            - github.com/bankgate/bankgate/conf
            - github.com/bankgate/bankgate/h2h
          deny:
            - pkg: github.com/bankgate/bankgate/
              desc: a bank imports only protocol, bus and conf
            - pkg: database/sql
              desc: a connector keeps no records
        core:
          list-mode: lax
          files: ["${base-path}/core/**", "!${base-path}/core/internal/sim/**", "!$test"]
          allow:
            - github.com/bankgate/bankgate/protocol$
            - github.com/bankgate/bankgate/protocol/textfile
            - github.com/bankgate/bankgate/internal
            - github.com/bankgate/bankgate/bus
            - github.com/bankgate/bankgate/conf
            - github.com/bankgate/bankgate/core
          deny:
            - pkg: github.com/bankgate/bankgate/
              desc: core imports only bus, conf and protocol's money and text, and knows no wire format
        judge:
          list-mode: lax
          files: ["${base-path}/core/internal/sim/judge/**"]
          allow:
            - github.com/bankgate/bankgate/bus$
          deny:
            - pkg: github.com/bankgate/bankgate/
              desc: the simulation's judge shares no rule with core
        client:
          list-mode: lax
          files: ["${base-path}/bus/*.go", "!$test"]
          deny:
            - pkg: github.com/nats-io/nats-server
              desc: a service that imports the client must not get the server
            - pkg: database/sql
              desc: a service that imports the client must not get a database driver
    errcheck:
      exclude-functions:
        # A failed rollback leaves nothing to do: the transaction is over either way.
        - (*database/sql.Tx).Rollback
    exhaustive:
      # A default branch is a decision about the remaining values.
      default-signifies-exhaustive: true
    gosec:
      excludes:
        - G104 # Unchecked errors are errcheck's job.
        - G115 # Flags every integer conversion, bounded or not; codecs check lengths first.
        - G204 # Only tests and fixtures start programs, with arguments of their own.
        - G304 # Reading the files that the config or the command line names is the job.
        - G404 # math/rand is for jitter and seeded tests; secrets come from crypto/rand.
        - G703 # As G304: paths come from whoever runs the program.
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      enable-default-rules: true
      rules:
        - name: file-length-limit
          arguments: [{max: 450}]
        # A method of an interface reads better with its parameters named.
        - name: unused-parameter
          disabled: true

  exclusions:
    presets:
      # Close, Flush and printing to a terminal: where their error matters, it is checked.
      - std-error-handling
    rules:
      # Tests hold sample secrets, and write loose files and weak keys on purpose.
      - path: _test\.go
        linters: [gosec]
