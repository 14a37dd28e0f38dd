import { define as check } from '../commands/check.js';
import { main } from '../program.js';

void main({ check });
