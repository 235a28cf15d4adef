package main

import (
	"fmt"

	"github.com/spf13/cobra"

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
