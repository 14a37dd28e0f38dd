// An ISMRMRD acquisition, under the format's own names.
import { FLOAT32, FLOAT32_LIST, INT32, UINT16, UINT32, UINT64, arrayOf, compoundOf } from './hdf5-types.js';

const VECTOR = arrayOf(3, FLOAT32);

export const ACQUISITION = compoundOf({
  head: compoundOf({
    version: UINT16,
    flags: UINT64,
    measurement_uid: UINT32,
    scan_counter: UINT32,
    acquisition_time_stamp: UINT32,
    physiology_time_stamp: arrayOf(3, UINT32),
    number_of_samples: UINT16,
    available_channels: UINT16,
    active_channels: UINT16,
    channel_mask: arrayOf(16, UINT64),
    discard_pre: UINT16,
    discard_post: UINT16,
    center_sample: UINT16,
    encoding_space_ref: UINT16,
    trajectory_dimensions: UINT16,
    sample_time_us: FLOAT32,
    position: VECTOR,
    read_dir: VECTOR,
    phase_dir: VECTOR,
    slice_dir: VECTOR,
    patient_table_position: VECTOR,
    idx: compoundOf({
      kspace_encode_step_1: UINT16,
      kspace_encode_step_2: UINT16,
      average: UINT16,
      slice: UINT16,
      contrast: UINT16,
      phase: UINT16,
      repetition: UINT16,
      set: UINT16,
      segment: UINT16,
      user: arrayOf(8, UINT16),
    }),
    user_int: arrayOf(8, INT32),
    user_float: arrayOf(8, FLOAT32),
  }),
  traj: FLOAT32_LIST,
  data: FLOAT32_LIST,
});
