package main

import (
	"cmp"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	curve "github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/internal/command/jackup"
)

func jackupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "jackup -c FILE --bearing ID RECORDING...",
		Short: "A bearing's load from the log of a jack-up",
		Long: `A bearing's load from the log of a jack-up: a logger's file, or a typed table of pressure and lift.

Several files, or several runs in one, are averaged: take them at different shaft angles.`,
		Example: "  shaftwatch jackup -c vessel.yaml --bearing intermediate 0deg.csv 180deg.csv --report jackup.pdf",
	}
	file, asJSON, out := addVesselFlag(cmd), addJSONFlag(cmd), addReportFlags(cmd)
	req := addJackupFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, logs []string) error {
		if req.Logs = logs; len(logs) == 0 {
			return errors.New("name the log of the jack-up, or - for standard input")
		}
		vessel, err := file.load()
		if err != nil {
			return err
		}
		if err := out.check(vessel); err != nil {
			return err
		}
		result, err := jackup.Evaluate(vessel, *req)
		if err != nil {
			return err
		}
		printWarnings(cmd, result.Warnings)
		if err := out.save(cmd, result.Document); err != nil {
			return err
		}
		if *asJSON {
			err = printJSON(cmd.OutOrStdout(), result)
		} else {
			err = result.Document().WriteText(cmd.OutOrStdout())
		}
		return cmp.Or(err, verdictError(result.Verdict))
	}
	return cmd
}

func addJackupFlags(cmd *cobra.Command) *jackup.Request {
	req, flags := new(jackup.Request), cmd.Flags()
	flags.StringVar(&req.Bearing, "bearing", "", "the bearing's `ID`")
	flags.StringVar(&req.Shaft, "shaft", "", "the shaft's `ID`, where two have such a bearing")
	flags.StringVar(&req.Condition, "condition", "", "the `NAME` of the ship's condition, such as hot")
	flags.Func("range", "fit both branches over `FROM:TO`, in mm of lift from rest", func(text string) (err error) {
		both, err := parseLiftRange(text)
		req.Lifting, req.Lowering = cmp.Or(req.Lifting, both), cmp.Or(req.Lowering, both)
		return err
	})
	for branch, to := range map[string]**curve.Range{"lifting": &req.Lifting, "lowering": &req.Lowering} {
		flags.Func(branch+"-range", "fit the "+branch+" branch over `FROM:TO`", func(text string) (err error) {
			*to, err = parseLiftRange(text)
			return err
		})
	}
	for gauge, to := range map[string]**float64{"pressure": &req.ZeroPressure, "lift": &req.ZeroLift} {
		flags.Func("zero-"+gauge, "the "+gauge+" `READING` with the jack slack, instead of the one found", func(text string) error {
			value, err := parseNumber(text)
			*to = &value
			return err
		})
	}
	return req
}

func parseLiftRange(text string) (*curve.Range, error) {
	from, to, _ := strings.Cut(text, ":")
	fromMM, fromErr := parseNumber(from)
	toMM, toErr := parseNumber(to)
	if fromErr != nil || toErr != nil || toMM <= fromMM {
		return nil, errors.New("write two lifts in mm, the lower first, such as 0.15:0.45")
	}
	return &curve.Range{FromMM: fromMM, ToMM: toMM}, nil
}

func parseNumber(text string) (float64, error) {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, errors.New("write a number, with a decimal point")
	}
	return value, nil
}
