import { version } from '../../../../package.json';

export const toolVersion: string = version;
