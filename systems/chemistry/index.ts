export { type BooleanNetworkOptions, booleanNetwork } from './boolean-network.ts';
export { type ReactionsOptions, reactions } from './reactions.ts';
export { type StochasticOptions, stochasticReactions } from './stochastic-reactions.ts';
