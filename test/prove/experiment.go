package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

// dice draws the choices of one part of an experiment.
type dice struct{ *rand.Rand }

// The parts have dice of their own, so that a change to one leaves the others as they were.
const (
	plantDice = iota
	programmeDice
	sensorDice
)

func newDice(seed, part uint64) dice { return dice{rand.New(rand.NewPCG(seed, 0x70726f7665+part))} }

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

// spread draws evenly on a logarithmic scale.
func (d dice) spread(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

func (d dice) chance(share float64) bool { return d.Float64() < share }

func pick[T any](d dice, among ...T) T { return among[d.IntN(len(among))] }

// experiment is one plant on one trial, with the truth and the product's result.
type experiment struct {
	seed      uint64
	plant     *plant
	programme *programme
	sensors   *sensors
	recording *recording
	truth     truth

	result  *trial.Result // nil if the product refused the input
	refusal error
}

// simulate draws and runs an experiment, up to the point where the product sees it.
func simulate(seed uint64) (e *experiment, err error) {
	e = &experiment{seed: seed}
	if e.plant, err = drawPlant(seed); err != nil {
		return nil, err
	}
	e.programme = drawProgramme(newDice(seed, programmeDice), e.plant)
	e.sensors = drawSensors(newDice(seed, sensorDice), e.plant)
	if e.recording, err = record(e.plant, e.programme, e.sensors); err != nil {
		return nil, err
	}
	e.sensors.spoil(e.recording)
	e.truth = findTruth(e.plant, e.programme, e.sensors, e.recording.cycles)
	return e, nil
}

// try runs an experiment through files, as analyze does. They are kept if dir is given.
func try(ctx context.Context, seed uint64, dir string) (e *experiment, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("seed %d: %w", seed, err)
		}
	}()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if e, err = simulate(seed); err != nil {
		return nil, err
	}
	if dir == "" {
		if dir, err = os.MkdirTemp("", "shaftwatch-prove-"); err != nil {
			return nil, err
		}
		defer os.RemoveAll(dir)
	} else if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	path, text := filepath.Join(dir, "vessel.yaml"), []byte(e.plant.vesselFile(e.sensors.declared()))
	if err := os.WriteFile(path, text, 0o644); err != nil {
		return nil, err
	}
	vessel, err := config.Parse(path, text)
	if err != nil {
		return nil, err
	}
	paths, err := e.recording.write(dir)
	if err != nil {
		return nil, err
	}
	if e.result, e.refusal = trial.Run(ctx, vessel, paths, trial.Options{NoWindows: true}); e.refusal == nil {
		e.result.Close()
	}
	return e, ctx.Err()
}
