import { afterAll } from 'vitest';
import { releaseEngines } from './engines.js';

afterAll(releaseEngines);
