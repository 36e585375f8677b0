import { defineAssemblyBuild, intershopRepository } from 'stowline/intershop';

export default defineAssemblyBuild({
  assembly: 'com.example:shop',
  assemblyDirectory: '../assembly',
  repositories: [intershopRepository('../repo')],
  buildDirectory: '../out/developer',
  sourceCartridges: ['app_storefront'],
  sourceDirectories: ['../components'],
});
