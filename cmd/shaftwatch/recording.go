package main

import (
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
)

// addRecordingFlags gives a command without a vessel file the settings of its `recording` block.
func addRecordingFlags(cmd *cobra.Command) *ingest.Options {
	o, flags := new(ingest.Options), cmd.Flags()
	flags.StringVar(&o.Delimiter, "delimiter", "", "comma, semicolon, tab, space or pipe")
	flags.StringVar(&o.Decimal, "decimal", "", "the decimal separator: point or comma")
	flags.StringVar(&o.Encoding, "encoding", "", "the code page of text that is not Unicode, such as windows-1251")
	flags.IntVar(&o.HeaderLine, "header-line", 0, "the line that holds the column names")
	flags.StringVar(&o.Sheet, "sheet", "", "the sheet of a workbook")
	return o
}

func printWarnings(cmd *cobra.Command, warnings []string) {
	for _, w := range warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", w)
	}
}

// addTimeFlags gives a command --from and --to. The function returns their range once they are parsed.
func addTimeFlags(cmd *cobra.Command) func() (config.TimeRange, error) {
	flags := cmd.Flags()
	from := flags.Float64("from", 0, "leave out what comes before these `SECONDS` on the recording's own clock")
	to := flags.Float64("to", 0, "leave out what comes from these `SECONDS` on")
	return func() (r config.TimeRange, err error) {
		const mostS = 9e9 // keeps a time in nanoseconds within 64 bits
		if flags.Changed("from") {
			r.FromS = from
		}
		if flags.Changed("to") {
			r.ToS = to
		}
		switch {
		case !(math.Abs(*from) < mostS && math.Abs(*to) < mostS):
			err = errors.New("--from and --to take seconds on the recording's own clock, such as 12.5")
		case r.FromS != nil && r.ToS != nil && *to <= *from:
			err = fmt.Errorf("--to is %g, not after --from (%g)", *to, *from)
		}
		return r, err
	}
}
