package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/broker/playback"
	"github.com/shaftwatch/shaftwatch/internal/daemon"
	"github.com/shaftwatch/shaftwatch/internal/sim"
)

// simulation is a trial run or a jack-up.
type simulation interface {
	playback.Source
	Duration() time.Duration
	StartAt(ns int64)
	CheckMessages() error
	WriteRecording(dir string) ([]string, error)
}

type simulateFlags struct {
	options                     sim.Options
	programme, misfire, bearing string
	faults                      []string
	duration                    time.Duration
	dir                         string
	publish, force, wholeTrial  bool
	speed                       float64
	physics                     physicsFlags
}

// physicsFlags describe a plant with cylinder pressures and a real governor. Its shares are in percent.
type physicsFlags struct {
	on                        bool
	loads                     string
	fuelLimit, hunting, waves float64
}

// options returns nil unless one of the flags was given.
func (f physicsFlags) options() (p *sim.Physics, err error) {
	if f == (physicsFlags{}) {
		return nil, nil
	}
	p = &sim.Physics{FuelLimit: f.fuelLimit / 100, Hunting: f.hunting / 100, Waves: f.waves / 100}
	if f.loads != "" {
		p.Loads, err = sim.ParseLoads(f.loads)
	}
	return p, err
}

type simulateResult struct {
	DurationS  float64  `json:"duration_s"`
	VesselFile string   `json:"vessel_file"`
	TrialFile  string   `json:"trial_file,omitempty"`
	Recordings []string `json:"recordings,omitempty"`
	Messages   int      `json:"messages,omitempty"`
}

func simulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate [-c FILE] [-o DIR | --publish]",
		Short: "Write or publish a simulated trial",
		Long: `Write or publish a simulated trial of the ship in the vessel file, or of a built-in bulk carrier.
The equations of motion are integrated, so resonance builds up and rings.`,
		Example: `  shaftwatch simulate -o trial
  shaftwatch simulate -o night --whole-trial
  shaftwatch simulate -o passage --programme passage --fault spikes --fault dropout@20-25
  shaftwatch simulate -c vessel.yaml --publish --programme 0:40,30:70,90:70 --misfire 45-
  shaftwatch simulate -o rough --programme steps --waves 20 --hunting 0.5
  shaftwatch simulate -o weighing --jackup intermediate_bearing`,
		Args: cobra.NoArgs,
	}
	file, asJSON, f := addVesselFlag(cmd), addJSONFlag(cmd), addSimulateFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if f.wholeTrial {
			return f.writeTrial(cmd, *asJSON)
		}
		v, err := config.Parse("vessel.yaml", []byte(sim.VesselYAML+sim.BearingsYAML))
		if file.path != "" || f.publish {
			v, err = file.load()
		}
		if err != nil {
			return err
		}
		run, err := f.simulation(v)
		if err != nil {
			return err
		}
		result := simulateResult{DurationS: run.Duration().Seconds(), VesselFile: file.path}
		if f.publish {
			result.Messages, err = f.publishTo(cmd, v, run)
		} else {
			err = f.write(run, &result)
		}
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), result)
		}
		f.print(cmd.OutOrStdout(), result)
		return nil
	}
	return cmd
}

func addSimulateFlags(cmd *cobra.Command) *simulateFlags {
	f, flags := new(simulateFlags), cmd.Flags()
	o := &f.options
	flags.SortFlags = false
	flags.StringVarP(&f.dir, "out", "o", "simulated", "the `DIR` to write to")
	flags.BoolVar(&f.force, "force", false, "write into a folder that is not empty, over files of the same names")
	flags.BoolVar(&f.publish, "publish", false, "publish to the vessel file's broker instead")
	flags.Float64Var(&f.speed, "speed", 1, "publish `N` times as fast as real time; 0 is as fast as possible")
	flags.BoolVar(&f.wholeTrial, "whole-trial", false, "write a whole sea trial in raw volts: zero and shunt records, five runs, a vessel file and a trial file")
	flags.StringVar(&f.bearing, "jackup", "", "simulate the jack-up of a `BEARING` instead of a run")
	flags.StringVar(&f.programme, "programme", "sweep", strings.Join(sim.ProgrammeNames(), ", ")+", or corners as SECONDS:RPM,...")
	flags.DurationVar(&f.duration, "duration", 0, "stretch the programme to this length")
	flags.Uint64Var(&o.Seed, "seed", 1, "the same seed gives the same samples")
	flags.Float64Var(&o.RateHz, "rate-hz", 0, "the sample rate (default: enough for every signal)")
	flags.Float64Var(&o.CriticalRPM, "critical-rpm", 0, "where the firing order resonates (default: from the model or barred range)")
	flags.Float64Var(&o.PeakMPa, "peak-mpa", 0, "the stress of the strongest order there (default: 1.3 τ1 with a barred range, else 0.6 τ1)")
	flags.Float64Var(&o.Damping, "damping", 0.04, "the damping ratio of every mode")
	flags.Float64Var(&o.NoiseMPa, "noise-mpa", 0.2, "the strain sensors' noise, RMS")
	flags.StringVar(&f.misfire, "misfire", "", "a cylinder gets no fuel for these seconds, as `FROM-[TO]`")
	flags.StringArrayVar(&f.faults, "fault", nil, fmt.Sprintf("spoil a signal, as `KIND[:SIGNAL][@FROM-[TO]]`, with KIND one of %v", sim.FaultKinds()))
	flags.Float64Var(&o.Wheel.Joint, "joint", 0, "a zebra tape's butt joint: its last stripe is this many pitches wide")
	flags.Float64Var(&o.Wheel.PitchError, "pitch-error", 0, "the scatter of the teeth's places, in pitches")
	flags.BoolVar(&f.physics.on, "physical", false, "take the torque from cylinder pressure, and the speed from a governor; each flag below implies it")
	flags.StringVar(&f.physics.loads, "load", "", "steps of load, as `SECONDS:PERCENT,...` (default: 100 % throughout)")
	flags.Float64Var(&f.physics.fuelLimit, "fuel-limit", 0, "the most torque that the governor allows, in `PERCENT` of the rated torque (default 120)")
	flags.Float64Var(&f.physics.hunting, "hunting", 0, "the governor swings by this `PERCENT` of the rated speed")
	flags.Float64Var(&f.physics.waves, "waves", 0, "the sea makes the load swing by this `PERCENT`")
	cmd.MarkFlagsMutuallyExclusive("publish", "out")
	for _, name := range []string{"programme", "duration", "misfire", "fault", "physical", "load", "fuel-limit", "hunting", "waves"} {
		cmd.MarkFlagsMutuallyExclusive("jackup", name)
	}
	return f
}

func (f *simulateFlags) simulation(v *config.Vessel) (simulation, error) {
	o := f.options
	if f.bearing != "" {
		return sim.NewJackUp(v, f.bearing, o.Seed)
	}
	shaft, err := sim.FirstShaft(v)
	if err != nil {
		return nil, err
	}
	if o.Programme, err = sim.NamedProgramme(f.programme, shaft); err != nil {
		return nil, err
	}
	if o.Physics, err = f.physics.options(); err != nil {
		return nil, err
	}
	if f.programme == "crash-stop" && o.Physics == nil { // no real shaft follows that order at once
		o.Physics = &sim.Physics{}
	}
	if f.duration != 0 {
		o.Programme = o.Programme.Stretched(f.duration.Seconds())
	}
	if f.misfire != "" {
		if o.Misfire, err = sim.ParseSpan(f.misfire); err != nil {
			return nil, err
		}
	}
	for _, text := range f.faults {
		fault, err := sim.ParseFault(text)
		if err != nil {
			return nil, err
		}
		o.Faults = append(o.Faults, fault)
	}
	return sim.New(v, o)
}

// writeTrial writes the example of a whole sea trial, which has a ship and runs of its own.
func (f *simulateFlags) writeTrial(cmd *cobra.Command, asJSON bool) (err error) {
	taken := slices.DeleteFunc([]string{"whole-trial", "out", "force", "seed", "json"}, func(name string) bool { return !cmd.Flags().Changed(name) })
	if cmd.Flags().NFlag() > len(taken) {
		return errors.New("--whole-trial has a ship and runs of its own, and takes only --out, --force, --seed and --json")
	}
	if err := f.makeFolder(); err != nil {
		return err
	}
	result := simulateResult{VesselFile: filepath.Join(f.dir, "vessel.yaml"), TrialFile: filepath.Join(f.dir, "trial.yaml")}
	if result.Recordings, result.DurationS, err = sim.WriteTrial(f.dir, f.options.Seed); err != nil {
		return err
	}
	if asJSON {
		return printJSON(cmd.OutOrStdout(), result)
	}
	result.Recordings = []string{"--trial", result.TrialFile}
	f.print(cmd.OutOrStdout(), result)
	return nil
}

func (f *simulateFlags) makeFolder() error {
	if entries, _ := os.ReadDir(f.dir); len(entries) > 0 && !f.force {
		return fmt.Errorf("%s is not empty; name a new folder with -o, or add --force", f.dir)
	}
	return os.MkdirAll(f.dir, 0o755)
}

func (f *simulateFlags) write(run simulation, result *simulateResult) (err error) {
	if err := f.makeFolder(); err != nil {
		return err
	}
	if result.VesselFile == "" {
		result.VesselFile = filepath.Join(f.dir, "vessel.yaml")
		if err := os.WriteFile(result.VesselFile, []byte(sim.VesselYAML+sim.BearingsYAML), 0o644); err != nil {
			return err
		}
	}
	result.Recordings, err = run.WriteRecording(f.dir)
	return err
}

// publishTo stamps the data so that it ends when the publishing does, and never lies in the future.
func (f *simulateFlags) publishTo(cmd *cobra.Command, v *config.Vessel, run simulation) (int, error) {
	if !(f.speed == 0 || f.speed >= 1) {
		return 0, errors.New("--speed must be 1 or more, or 0 for as fast as possible")
	}
	options, err := daemon.Gateway(v)
	if err = cmp.Or(err, run.CheckMessages()); err != nil {
		return 0, err
	}
	publisher, err := broker.Dial(cmd.Context(), options)
	if err != nil {
		return 0, err
	}
	defer publisher.Close()
	pace, lead := playback.Pace{Start: time.Now(), Speed: f.speed}, run.Duration()
	if f.speed > 0 {
		lead -= time.Duration(float64(lead) / f.speed)
	}
	run.StartAt(pace.Start.Add(-lead).UnixNano())
	fmt.Fprintf(cmd.ErrOrStderr(), "publishing %.0f s of simulated data to %s\n", run.Duration().Seconds(), options.Address())
	return playback.Publish(cmd.Context(), publisher, run, pace)
}

func (f *simulateFlags) print(w io.Writer, r simulateResult) {
	if f.publish {
		fmt.Fprintf(w, "Published %d messages.\n", r.Messages)
		return
	}
	next := "analyze -c " + r.VesselFile
	if f.bearing != "" {
		next = "jackup -c " + r.VesselFile + " --bearing " + f.bearing
	}
	fmt.Fprintf(w, "Wrote %.0f s of simulated data to %s. To judge it:\n\n  shaftwatch %s %s\n", r.DurationS, f.dir, next, strings.Join(r.Recordings, " "))
}
