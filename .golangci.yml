version: "2"
run:
  timeout: 30m
linters:
  default: standard
  enable:
    - bodyclose
    - errorlint
    - misspell
    - nilerr
    - rowserrcheck
    - unconvert
  settings:
    errcheck:
      exclude-functions: # their error comes back from Flush
        - (*bufio.Writer).Write
        - (*bufio.Writer).WriteString
    misspell:
      ignore-rules: [strat, mosquitto]
    staticcheck:
      checks: [all, -ST1000, -ST1003, -ST1016, -ST1020, -ST1021, -ST1022, -QF1005] # the default, but a formula may use math.Pow
  exclusions:
    presets: [std-error-handling]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt]
