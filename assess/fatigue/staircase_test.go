package fatigue_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
)

// series reads "300o 320x"; "a:300o" names the specimen.
func series(t *testing.T, text string) (tests []fatigue.Test) {
	t.Helper()
	for _, word := range strings.Fields(text) {
		name, result, named := strings.Cut(word, ":")
		if !named {
			name, result = "", word
		}
		level, err := strconv.ParseFloat(result[:len(result)-1], 64)
		if err != nil {
			t.Fatal(err)
		}
		tests = append(tests, fatigue.Test{Specimen: name, Level: level, Failed: strings.HasSuffix(word, "x")})
	}
	return tests
}

func evaluate(t *testing.T, text string, modified bool) *fatigue.Staircase {
	t.Helper()
	s, err := fatigue.EvaluateStaircase(series(t, text), fatigue.StaircaseOptions{Modified: modified})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.8g, want %.8g ± %g", name, got, want, tolerance)
	}
}

// The expected values in these tests are from SciPy.
func TestModifiedStaircase(t *testing.T) {
	for name, text := range map[string]string{
		"every run":       "a:325o a:350o a:375x b:325o b:350o b:375o b:400x c:350o c:375x d:325o d:350o d:375o d:400o d:425x e:350o e:375x",
		"counted results": "a:350o a:375x b:375o b:400x c:350o c:375x d:400o d:425x e:350o e:375x",
		"unnamed":         "325o 350o 375x 325o 350o 375o 400x 350o 375x 325o 350o 375o 400o 425x 350o 375x",
	} {
		t.Run(name, func(t *testing.T) {
			s := evaluate(t, text, true)
			strength, ok := s.Strength()
			if !ok || len(s.Cautions) > 0 || s.Specimens != 5 || s.Failures != 5 || s.Runouts != 5 || !s.Estimate.StdDevValid() {
				t.Fatalf("%+v", s)
			}
			near(t, "mean", s.Estimate.Mean, 377.5, 1e-9)
			near(t, "s", s.Estimate.StdDev, 27.09, 0.005)
			near(t, "mean 90", s.Estimate.Mean90, 365.65, 0.005)
			near(t, "s 90", s.Estimate.StdDev90, 39.81, 0.005)
			near(t, "strength", strength, 365.65-39.81, 0.01)
			near(t, "strength from the mean", s.Estimate.StrengthFromMean(), 377.5-39.81, 0.005)
			near(t, "likelihood mean", s.Likelihood.Mean, 377.5734, 1e-3)
			near(t, "likelihood s", s.Likelihood.StdDev, 18.5771, 1e-3)
			if want := (fatigue.NextTest{Level: 325, OrLower: true}); *s.Next != want {
				t.Errorf("next = %+v", *s.Next)
			}
		})
	}
}

func TestModifiedSeriesNumberedByRow(t *testing.T) {
	s := evaluate(t, "1:325o 2:350o 3:375x 4:325o 5:350o 6:375o 7:400x 8:350o 9:375x 10:325o 11:350o 12:375o 13:400o 14:425x 15:350o 16:375x", true)
	near(t, "strength", s.Estimate.Strength(), 365.65-39.81, 0.01)
	if s.Specimens != 5 || len(s.Cautions) != 1 {
		t.Errorf("%d specimens, %q", s.Specimens, s.Cautions)
	}
	s = evaluate(t, "a:350o a:375x b:325x c:275o d:350o d:375x e:325o e:350x", true)
	for _, want := range []string{"(specimen b): the specimen failed at its first level", "(specimen c): the specimen was not raised"} {
		if !strings.Contains(strings.Join(s.Cautions, "\n"), want) {
			t.Errorf("%q is not in %q", want, s.Cautions)
		}
	}
}

func TestOriginalStaircase(t *testing.T) {
	s := evaluate(t, "300o 320o 340x 320x 300o 320o 340o 360x 340x 320o 340x 320x 300x 280o 300o 320o", false)
	near(t, "mean", s.Estimate.Mean, 321.42857, 1e-5)
	near(t, "s", s.Estimate.StdDev, 27.38858, 1e-5)
	near(t, "mean 90", s.Estimate.Mean90, 312.24925, 1e-5)
	near(t, "s 90", s.Estimate.StdDev90, 36.28394, 1e-5)
	near(t, "likelihood mean", s.Likelihood.Mean, 324.8165, 1e-3)
	near(t, "likelihood s", s.Likelihood.StdDev, 25.0774, 1e-3)
	near(t, "next", s.Next.Level, 340, 0)
}

func TestStaircaseCountsTheRarerOutcome(t *testing.T) {
	near(t, "run-outs rarer", evaluate(t, "0.4x 0.3x 0.2o 0.3x 0.2x 0.1o", false).Estimate.Mean, 0.15+0.05, 1e-12)
	near(t, "tie", evaluate(t, "a:100o a:110o a:120x b:100x c:80o c:90x d:70o", true).Estimate.Mean, 310.0/3-5, 1e-9)
}

func TestInvalidDeviationIsOnTheSafeSide(t *testing.T) {
	for name, c := range map[string]struct {
		text, caution string
		want          float64
	}{
		"no spread":      {"100o 110x 100o 110x 100o 110x", "not above 0.3", 10},
		"step too large": {"100x 90o 100o 110x 100o 110x 100o 110x 100o 110x 100o 110o 120x 110o", "not below 1.5 s", 10},
		"step too small": {"200o 210o 220o 230o 240x 230x 220x 210x 200x 190o", "not above 0.5 s", 16.2 * 2.029},
	} {
		s := evaluate(t, c.text, false)
		if s.Estimate.StdDevValid() || !strings.Contains(s.Cautions[0], c.caution) {
			t.Errorf("%s: %+v, %q", name, s.Estimate, s.Cautions)
		}
		near(t, name, s.Estimate.StdDev, c.want, 1e-9)
	}
}

func TestFaultsNameTheRowAndTheCause(t *testing.T) {
	for _, c := range []struct {
		text     string
		modified bool
		want     string
	}{
		{"300o 320x 300o 325x 300o 320x", false, "row 4: uneven step: 325 "},
		{"305o 320x 300o 320x 300o 320x", false, "row 1: uneven step: 305 "},
		{"300o 320x 300o 320x 340x 320o", false, "row 5: broken sequence: the failure at 320 calls for 300 next, not 340"},
		{"a:300o a:320x b:300o c:320x", false, "row 2 (specimen a): broken sequence: the specimen was already tested in row 1"},
		{"300o 320o 340o", false, "rows 1 to 3: a single outcome: every test ran out"},
		{"340x 320x 300x", false, "rows 1 to 3: a single outcome: every test failed"},
		{"300x 300o 300x", false, "rows 1 to 3: every test is at the same level"},
		{"300o 320x", false, "rows 1 to 2: too few specimens: 2"},
		{"", false, "too few specimens"},
		{"a:300o a:320x b:280o b:300o b:320x", true, "too few specimens: 2"},
		{"a:400o a:425x b:375o b:400x c:350o", true, "too few specimens: 2 tested to failure"},
		{"a:400o a:425x b:375x c:325x d:275x e:225x", true, "row 4 (specimen c): 3 of 5 specimens failed at or below"},
		{"a:300o a:320x a:340x b:300o b:320x c:300o c:320x", true, "row 3 (specimen a): broken sequence: the specimen had already failed in row 2"},
		{"a:300o a:320x b:280o b:320x c:300o c:320x", true, "row 4 (specimen b): broken sequence: the run-out at 280 calls for 300"},
	} {
		s := evaluate(t, c.text, c.modified)
		if _, ok := s.Strength(); ok || len(s.Faults) != 1 || !strings.Contains(s.Faults[0], c.want) {
			t.Errorf("%s: faults %q, want one with %q", c.text, s.Faults, c.want)
		}
	}
	if _, err := fatigue.EvaluateStaircase(series(t, "20o -20x"), fatigue.StaircaseOptions{}); err == nil || !strings.Contains(err.Error(), "row 2") {
		t.Errorf("negative level: %v", err)
	}
}

func TestNoLikelihoodFitWithoutOverlap(t *testing.T) {
	for _, text := range []string{"100o 110x 100o 110x", "100o 110o 120x 110x", "100x 110x 120o 130o"} {
		if fit := evaluate(t, text, false).Likelihood; fit != nil {
			t.Errorf("%s: fitted %+v", text, fit)
		}
	}
}

func TestStaircaseRecoversAKnownMean(t *testing.T) {
	const mean, deviation, step, trials = 407.0, 20.0, 20.0, 400
	rng := rand.New(rand.NewPCG(1948, 43))
	for _, c := range []struct {
		modified  bool
		specimens int
	}{{false, 30}, {true, 10}} {
		var sum, sumFit, fits, safe float64
		for range trials {
			var tests []fatigue.Test
			level := 380.0
			for n := range c.specimens {
				strength := mean + deviation*rng.NormFloat64()
				for c.modified && level < strength {
					tests, level = append(tests, fatigue.Test{Specimen: strconv.Itoa(n), Level: level}), level+step
				}
				tests = append(tests, fatigue.Test{Specimen: strconv.Itoa(n), Level: level, Failed: level >= strength})
				switch {
				case c.modified:
					level = 320 // well below the mean
				case level >= strength:
					level -= step
				default:
					level += step
				}
			}
			s, err := fatigue.EvaluateStaircase(tests, fatigue.StaircaseOptions{Modified: c.modified})
			if err != nil || len(s.Faults) > 0 {
				t.Fatal(err, s)
			}
			sum += s.Estimate.Mean
			if s.Likelihood != nil {
				sumFit, fits = sumFit+s.Likelihood.Mean, fits+1
			}
			if s.Estimate.Strength() < mean-deviation {
				safe++
			}
		}
		// One series scatters by under 7, so the average of 400 by under 0.35.
		near(t, "Dixon and Mood", sum/trials, mean, 1)
		near(t, "maximum likelihood", sumFit/fits, mean, 1)
		if safe/trials < 0.85 {
			t.Errorf("the strength is below the true mean − s in only %.0f %% of series", 100*safe/trials)
		}
		t.Logf("modified=%v: mean %.2f, likelihood %.2f, safe %.1f %%", c.modified, sum/trials, sumFit/fits, 100*safe/trials)
	}
}

// The output and the manual quote this share. A series with a small step wanders slowly, and so understates the deviation.
func TestTheConfidenceDoesNotHoldWithASmallStep(t *testing.T) {
	const mean, deviation, step, specimens, trials = 407.0, 20.0, 10.0, 25, 2000
	rng := rand.New(rand.NewPCG(1948, 44))
	var results, safe float64
	for range trials {
		var tests []fatigue.Test
		level := 400.0
		for range specimens {
			failed := level >= mean+deviation*rng.NormFloat64()
			tests = append(tests, fatigue.Test{Level: level, Failed: failed})
			if level += step; failed {
				level -= 2 * step
			}
		}
		s, err := fatigue.EvaluateStaircase(tests, fatigue.StaircaseOptions{})
		if err != nil {
			t.Fatal(err)
		}
		if strength, ok := s.Strength(); ok {
			if results++; strength < mean-deviation {
				safe++
			}
		}
	}
	near(t, "share of strengths below the true mean − s", safe/results, 0.56, 0.04)
}
