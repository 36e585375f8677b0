import { repeatOnWindows } from './wine';

repeatOnWindows('scenarios/edits', /^--new saves|^go to the state|^does without a damaged copy/);
repeatOnWindows('scenarios/identity', /^with a list of environments/);
repeatOnWindows('scenarios/prerequisites', /^what a task builds/);
repeatOnWindows('documents/inside-archives', /^filters reach nested/);
repeatOnWindows('review/saved-plan', /^is applied as planned/);
repeatOnWindows('review/adopt', /^the shipped files are the merge bases/);
repeatOnWindows('sources/downloads', /^with a hash, a URL|^a file set's version/);
repeatOnWindows('groovy/vendor-samples', /^settings.gradle with an init script|^staging, and/);
repeatOnWindows('variables/secrets', /^diffs hide the lines/);
