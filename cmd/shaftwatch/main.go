// Shaftwatch watches a ship's propulsion shafting: torsional vibration, fatigue and bearing loads.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/internal/buildinfo"
)

// A command returns one of these after printing its result; any other error means bad input.
var (
	errExceeded     = errors.New("a limit is exceeded")
	errInconclusive = errors.New("the data cannot support a verdict")
)

// gcPercent is half of Go's default. Most of the heap is arrays of samples, which cost the collector little.
const gcPercent = 50

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// execute runs one command line and returns its exit status.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := rootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	switch err := root.ExecuteContext(ctx); {
	case err == nil:
		return 0
	case errors.Is(err, errExceeded):
		return 1
	case errors.Is(err, errInconclusive):
		return 3
	default:
		fmt.Fprintln(stderr, "shaftwatch:", err)
		return 2
	}
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "shaftwatch",
		Short: "Torsional vibration, fatigue and bearing loads of a ship's shafting",
		Long: `Torsional vibration, fatigue and bearing loads of a ship's shafting.

Exit status: 0 done or passed, 1 a limit is exceeded, 2 bad input or usage,
3 inconclusive. shaftwatch has no class approval.`,
		Version:       buildinfo.Version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see `%s --help`", err, cmd.CommandPath())
	})
	root.AddCommand(
		analyzeCommand(),
		viewCommand(),
		alignCommand(),
		checkCommand(),
		initCommand(),
		crankshaftCommand(),
		jackupCommand(),
		limitsCommand(),
		modesCommand(),
		responseCommand(),
		inspectCommand(),
		rainflowCommand(),
		staircaseCommand(),
		runCommand(),
		modbusCommand(),
		demoCommand(),
		simulateCommand(),
		replayCommand(),
		exportCommand(),
		backupCommand(),
		restoreCommand(),
		versionCommand(),
	)
	return root
}
