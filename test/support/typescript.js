// `--import tsx` skips worker threads; registering by hand covers them too.
import { register } from 'tsx/esm/api';

register();
