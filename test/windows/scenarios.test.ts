import { repeatOnWindows } from './wine';

repeatOnWindows('scenarios/handlers', /^abort names|^the latest priority|still guard|can be had back/);
repeatOnWindows('scenarios/merge', /^a conflict leaves|^a file from before/);
repeatOnWindows('scenarios/text', /^filters change only|^a descriptor/);
repeatOnWindows('scenarios/sources', /^deployed\(\)|^a source folder never/);
repeatOnWindows('scenarios/scripts', /^a script imports|^a config and a script with/);
repeatOnWindows('scenarios/archives', /^damaged and hostile/);
repeatOnWindows('scenarios/target', /^a first run adopts|^a release is seen|^a copy of an installation/);
