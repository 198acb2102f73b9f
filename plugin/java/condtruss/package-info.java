/** The procedures of condtruss, which answer questions to an index that Python has built. */
package condtruss;
