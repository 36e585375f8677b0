#!/usr/bin/env node
import { loadCommand } from '@stowline/core/support/entry';

/** The hash of the command's code, set by the build. */
declare const COMMAND_HASH: string;

loadCommand(__dirname, COMMAND_HASH, require)();
