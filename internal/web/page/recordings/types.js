// The answers of the server. Each has the name and the keys of a type in internal/command/view, and a test there
// keeps the two alike.

/** @typedef {'pass' | 'fail' | 'inconclusive' | ''} Verdict */
/** @typedef {(number | null)[]} Numbers */

/**
 * @typedef {object} State
 * @property {number} revision
 * @property {string} vessel
 * @property {ShaftState[]} shafts
 * @property {RecordingState[]} recordings
 * @property {RunState[]} runs
 * @property {string[]} conditions
 * @property {Judgement | null} judgement
 * @property {boolean} can_undo
 * @property {FileState} trial
 * @property {FileState} report
 */

/**
 * @typedef {object} FileState
 * @property {string} path
 * @property {boolean} saved
 */

/**
 * @typedef {object} ShaftState
 * @property {string} id
 * @property {number[]} orders
 * @property {number[]} modes_hz
 * @property {ChannelState[]} channels
 */

/**
 * @typedef {object} ChannelState
 * @property {string} id
 * @property {boolean} encoder
 * @property {boolean} sampled
 */

/**
 * @typedef {object} RecordingState
 * @property {string} name
 * @property {number} from_s
 * @property {number} to_s
 * @property {number} [origin]
 * @property {string} note
 */

/**
 * @typedef {object} RunState
 * @property {string} id
 * @property {number} recording
 * @property {string} condition
 * @property {number | null} load_percent
 * @property {number | null} from_s
 * @property {number | null} to_s
 * @property {ExclusionState[]} exclude
 * @property {Verdict} verdict
 */

/**
 * @typedef {object} ExclusionState
 * @property {number} from_s
 * @property {number} to_s
 * @property {string} reason
 */

/**
 * @typedef {object} Judgement
 * @property {string} error
 * @property {Verdict} verdict
 * @property {string[] | null} failures
 * @property {string[] | null} doubts
 * @property {string[] | null} warnings
 */

/**
 * @typedef {object} Zoom
 * @property {Outline} speed
 * @property {Outline} wave
 * @property {Fault[]} faults
 * @property {Spectrum | null} in_hz
 * @property {Spectrum | null} in_orders
 * @property {Spectrogram | null} spectrogram
 */

/**
 * @typedef {object} Outline
 * @property {boolean} single
 * @property {number[]} times_s
 * @property {Numbers} low
 * @property {Numbers} high
 * @property {Numbers} mean
 */

/**
 * @typedef {object} Fault
 * @property {number} from_s
 * @property {number} to_s
 * @property {string} cause
 */

/**
 * @typedef {object} Spectrum
 * @property {number} step
 * @property {Numbers} average
 * @property {Numbers} highest
 * @property {Peak[]} peaks
 * @property {number} windows
 * @property {number} from_s
 * @property {number} to_s
 */

/**
 * @typedef {object} Peak
 * @property {number} at
 * @property {number} amplitude
 */

/**
 * @typedef {object} Spectrogram
 * @property {number} step_hz
 * @property {number} rows
 * @property {number} window_s
 * @property {number} highest
 * @property {number} range_db
 * @property {string} levels
 * @property {Outline} speed
 */

/**
 * @typedef {object} SpeedChart
 * @property {string} condition
 * @property {string[]} runs
 * @property {CyclePoint[]} cycles
 * @property {number[]} rpm
 * @property {Numbers} tau1_mpa
 * @property {Numbers} tau2_mpa
 * @property {[from: number, to: number][]} barred
 */

/**
 * @typedef {object} CyclePoint
 * @property {string} run
 * @property {number} recording
 * @property {number} from_s
 * @property {number} to_s
 * @property {number} rpm
 * @property {number} stress_mpa
 * @property {number} [limit_mpa]
 * @property {boolean} transient
 * @property {boolean} fails
 */

export {};
