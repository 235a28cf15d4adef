package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// reportFlags are --report and --font.
type reportFlags struct{ path, font string }

func addReportFlags(cmd *cobra.Command) *reportFlags {
	f := new(reportFlags)
	cmd.Flags().StringVar(&f.path, "report", "", "write the report to `FILE`, ending in .html or .pdf")
	cmd.Flags().StringVar(&f.font, "font", "", "a TrueType `FILE` for letters that the PDF's own font lacks")
	return f
}

// check finds what would stop the report before the work is done.
func (f *reportFlags) check(v *config.Vessel) error {
	if f.path == "" {
		return nil
	}
	f.font = cmp.Or(f.font, v.Report.Font)
	return report.CanSave(f.path, f.font, v.Identity.Name)
}

func (f *reportFlags) save(cmd *cobra.Command, document func() *report.Document) error {
	if f.path == "" {
		return nil
	}
	if err := document().Save(f.path, f.font); err != nil {
		return fmt.Errorf("cannot write the report: %w", err)
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "wrote", f.path)
	return nil
}
