# Written by `npm run docs`, from the TypeScript source. Do not edit.
__version__ = "0.1.0"
GREETING = "recube 0.1.0, protocol 1"
