% Writes the octave-*.mat files in this folder. Each holds the same four stresses at 500 Hz.
run.time_ms = int32([0; 2; 4; 6]);
run.stress = [1.5; -2.25; 1234.5; 0.125];
run.stress_unit = 'MPa';
run.clutched = logical([1; 1; 0; 1]);
run.notes = {'sea trial', [], struct()};
save('-v6', 'octave-v6.mat', 'run');
save('-v7', 'octave-v7.mat', 'run');
