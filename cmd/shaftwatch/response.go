package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/internal/design/response"
)

func responseCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "response -c FILE",
		Short: "Calculate the vibratory stress, firing and misfiring",
		Long: `Calculate the steady torsional vibration of each shaft's model up to 120 % of the rated speed,
with all cylinders firing and with the worst one misfiring, and hold it to the limits.

With --tune-rpm and --tune-order, the model is first tuned to a measured critical speed.`,
		Example: `  shaftwatch response -c vessel.yaml --report calculation.pdf
  shaftwatch response -c vessel.yaml --rpm 53 --rpm 100 --condition misfire
  shaftwatch response -c vessel.yaml --tune-rpm 54.2 --tune-order 6 --tune-damping 0.03`,
		Args: cobra.NoArgs,
	}
	file, asJSON, out := addVesselFlag(cmd), addJSONFlag(cmd), addReportFlags(cmd)
	var options response.Options
	var measured response.Measured
	flags := cmd.Flags()
	flags.Float64SliceVar(&options.RPM, "rpm", nil, "list the results at speed `N` only; may be repeated")
	flags.StringVar(&options.Condition, "condition", "", "calculate only the condition `NAME`: normal, misfire, full_pitch, zero_pitch or no_load")
	flags.Float64Var(&measured.RPM, "tune-rpm", 0, "tune the model to a critical speed measured at `N` rpm")
	flags.Float64Var(&measured.Order, "tune-order", 0, "the `ORDER` of that critical speed")
	flags.Float64Var(&measured.DampingRatio, "tune-damping", 0, "the damping `RATIO` measured there, such as 0.03")
	flags.Float64Var(&measured.StressMPa, "tune-mpa", 0, "the steady `STRESS` of that order, measured there")
	flags.StringVar(&measured.Section, "tune-section", "", "the `ID` of the section in which that stress was measured")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		var tuneTo *response.Measured
		if measured != (response.Measured{}) {
			if tuneTo = &measured; measured.RPM == 0 || measured.Order == 0 {
				return errors.New("tuning needs both --tune-rpm and --tune-order")
			}
			if (measured.StressMPa == 0) != (measured.Section == "") {
				return errors.New("tuning to a stress needs both --tune-mpa and --tune-section")
			}
		}
		vessel, err := file.load()
		if err != nil {
			return err
		}
		if err := out.check(vessel); err != nil {
			return err
		}
		result, err := response.Run(vessel, options, tuneTo)
		if err != nil {
			return err
		}
		if err := out.save(cmd, result.Document); err != nil {
			return err
		}
		if *asJSON {
			err = printJSON(cmd.OutOrStdout(), result)
		} else {
			err = result.WriteText(cmd.OutOrStdout())
		}
		if err != nil {
			return err
		}
		return verdictError(result.Verdict)
	}
	return cmd
}
