package main

import (
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/internal/daemon/modbus"
	"github.com/shaftwatch/shaftwatch/internal/format/csvout"
)

type modbusMap struct {
	Registers []modbus.Register `json:"registers"`
}

func modbusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "modbus -c FILE [--csv]",
		Short: "Print the Modbus registers, for whoever connects the ship's alarm system",
		Args:  cobra.NoArgs,
	}
	file, asJSON := addVesselFlag(cmd), addJSONFlag(cmd)
	asCSV := cmd.Flags().Bool("csv", false, "print CSV instead of a table")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		v, err := file.load()
		if err != nil {
			return err
		}
		registers, err := modbus.Layout(v)
		if err != nil {
			return err
		}
		if v.Modbus == nil {
			fmt.Fprintln(cmd.ErrOrStderr(), `The server is off. To turn it on, write modbus: {listen: "127.0.0.1:5020"} in the vessel file.`)
		}
		switch {
		case *asJSON:
			return printJSON(cmd.OutOrStdout(), modbusMap{registers})
		case *asCSV:
			return writeModbusCSV(cmd.OutOrStdout(), registers)
		}
		return printModbusMap(cmd.OutOrStdout(), registers)
	}
	return cmd
}

func writeModbusCSV(w io.Writer, registers []modbus.Register) error {
	out := csvout.New(w)
	out.Header("address", "name", "type", "scale", "unit", "meaning")
	for _, r := range registers {
		scale := ""
		if r.Scale != 0 {
			scale = strconv.FormatFloat(r.Scale, 'f', -1, 64)
		}
		out.Raw(strconv.Itoa(r.Address)).Text(r.Name, string(r.Type)).Raw(scale).Text(r.Unit, r.Meaning).EndRow()
	}
	return out.Flush()
}

func printModbusMap(w io.Writer, registers []modbus.Register) error {
	table := newTable(w)
	fmt.Fprintln(table, "Address\tName\tType\tMeaning")
	for _, r := range registers {
		fmt.Fprintf(table, "%d\t%s\t%s\t%s\n", r.Address, r.Name, r.Describe(), r.Meaning)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	_, err := fmt.Fprint(w, `
These are input registers (function 4), counted from 0. Function 3 reads the same values.
An int32 has its high word first. With no value, an int32 reads -2147483648, and a uint16 reads 65535.
In an alarm's register, bit 0 means active, bit 1 not acknowledged, and bit 2 shelved.
Bit 0 is also a discrete input (function 2) at the same address.
`)
	return err
}
