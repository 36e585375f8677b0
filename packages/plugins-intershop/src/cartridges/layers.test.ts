import { layerNames } from '../extensions/cartridge-list';
import { judgeDependency, layerOf } from './layers';

test.each([
  ['com.example', 'ft_shop', 'feature'],
  ['com.example', 'xyz_bc_product', 'business'],
  ['com.example', 'bc_app_x', 'business'],
  ['com.example', 'bc_basket_dev', 'development'],
  ['com.example', 'bc_basket_test', 'unchecked'],
  ['com.example', 'demo_catalog', 'initialization'],
  ['com.example', 'sld_ch_base', 'application'],
  ['com.example', 'core', 'unchecked'],
  ['com.intershop.platform', 'app', 'platform'],
  ['com.intershop.common', 'encryption', 'common'],
])('%s:%s is %s', (org, name, layer) => {
  expect(layerOf({ org, name })).toBe(layer);
});

test('who may use whom', () => {
  const layers = layerNames.filter((layer) => layer !== 'unchecked');
  const marks = { allowed: '+', doubtful: '?', forbidden: '-' };
  expect(layers.map((user) => `${layers.map((used) => marks[judgeDependency(user, used)]).join('')} ${user}`)).toEqual([
    '+++++++++- feature',
    '--++++++++ development',
    '--++++++++ initialization',
    '---+++++++ suite',
    '----?+++++ adapter',
    '----?+++++ application',
    '------++++ ui',
    '-------+++ business',
    '--------++ platform',
    '---------- common',
  ]);
});
