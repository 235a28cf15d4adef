package main

import (
	"encoding/json"
	"errors"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/config"
)

// vesselFlag is the -c flag.
type vesselFlag struct{ path string }

func addVesselFlag(cmd *cobra.Command) *vesselFlag {
	f := new(vesselFlag)
	cmd.Flags().StringVarP(&f.path, "config", "c", "", "the vessel `FILE`")
	_ = cmd.MarkFlagFilename("config", "yaml", "yml") // fails only for an unknown flag
	return f
}

func (f *vesselFlag) load() (*config.Vessel, error) {
	if f.path == "" {
		return nil, errors.New("name the vessel file with -c FILE; `shaftwatch init` writes one")
	}
	return config.Load(f.path)
}

func addJSONFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("json", false, "print one JSON object instead of a table")
}

func printJSON[T any](w io.Writer, result T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(result)
}

// newTable aligns tab-separated cells. The caller flushes it.
func newTable(w io.Writer) *tabwriter.Writer {
	return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
}

// verdictError gives a verdict its exit status.
func verdictError[V ~string](verdict V) error {
	switch verdict {
	case "pass":
		return nil
	case "fail":
		return errExceeded
	}
	return errInconclusive
}
