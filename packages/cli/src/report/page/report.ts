import type { ReportData } from '../report-data';
import { componentCounts } from './component-counts';
import { componentGraph } from './component-graph';
import { element, visible } from './elements';
import { explorer } from './explorer';
import { Model } from './model';
import { header, overview, tiles } from './overview';

const data: ReportData = JSON.parse(document.getElementById('data')?.textContent ?? '');
const model = new Model(data);
const { view, show } = explorer(model);

document.title = visible(`${data.name}: ${data.headline} · Stowline ${data.command}`);
document.body.append(
  element(
    'main',
    {},
    element('div', { class: 'top' }, header(model), tiles(model, show)),
    overview(model, show),
    view,
    componentCounts(model, show),
    componentGraph(model, show),
  ),
);
