package main

import (
	"cmp"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/internal/command/align"
)

func alignCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "align -c FILE",
		Short: "Bearing reactions, influence numbers and the alignment criteria",
		Long: `Bearing reactions, influence numbers, sag and gap, and the criteria of ClassNK Part D, Annex 6.2.13.

With --load or --strain it also works backwards: it estimates the real offsets, and proposes the
smallest change that brings the loads into tolerance.`,
		Example: `  shaftwatch align -c vessel.yaml --report alignment.pdf
  shaftwatch align -c vessel.yaml --load intermediate=48.5+-1.2 --load engine1=95 --strain 9000=14`,
		Args: cobra.NoArgs,
	}
	file, asJSON, out := addVesselFlag(cmd), addJSONFlag(cmd), addReportFlags(cmd)
	var req align.Request
	cmd.Flags().StringVar(&req.Shaft, "shaft", "", "only the shaft with this `ID`")
	cmd.Flags().StringVar(&req.Condition, "condition", "", "only the condition of this `NAME`, which is also that of the measurements")
	cmd.Flags().Func("load", "a measured bearing load, as `ID=KN` or ID=KN+-UNCERTAINTY; repeat for each", measurementsInto(&req.Loads))
	cmd.Flags().Func("strain", "a measured bending strain, as `X_MM=MICROSTRAIN`, positive for tension at the bottom; repeat for each", measurementsInto(&req.Strains))
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		vessel, err := file.load()
		if err != nil {
			return err
		}
		if err := out.check(vessel); err != nil {
			return err
		}
		result, err := align.Solve(vessel, req)
		if err != nil {
			return err
		}
		if err := out.save(cmd, result.Document); err != nil {
			return err
		}
		if *asJSON {
			err = printJSON(cmd.OutOrStdout(), result)
		} else {
			err = result.Summary().WriteText(cmd.OutOrStdout())
		}
		return cmp.Or(err, verdictError(result.Verdict))
	}
	return cmd
}

func measurementsInto(list *[]align.Measurement) func(string) error {
	return func(text string) (err error) {
		equals := strings.LastIndex(text, "=")
		if equals <= 0 {
			return errors.New("write where it was measured, = and the value")
		}
		m := align.Measurement{At: text[:equals]}
		value, uncertainty, given := strings.Cut(strings.Replace(text[equals+1:], "±", "+-", 1), "+-")
		if m.Value, err = parseNumber(value); err != nil {
			return err
		}
		if m.Uncertainty, err = parseNumber(uncertainty); given && (err != nil || m.Uncertainty <= 0) {
			return errors.New("write an uncertainty above 0 after +-")
		}
		*list = append(*list, m)
		return nil
	}
}
